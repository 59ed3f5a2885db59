measures: {relay_gain: "mine.py:relay_gain"}
