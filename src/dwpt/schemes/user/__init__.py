"""Users' own schemes: functions, Python files and MATLAB files."""
