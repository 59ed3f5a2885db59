"""The SU's energy efficiency: its rate for each watt that ST spends, circuits included."""

import dwpt

CIRCUIT_MW = 10


def rates(channels, system, design):
    paper = dwpt.evaluate(channels, system, design)
    return {"su_rate": 1000 * paper.su_rate / (paper.spent_power + CIRCUIT_MW)}
