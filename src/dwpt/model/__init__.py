"""The system model: parameters, channels, and the one evaluator of SINR and power."""
