# Large runs, whose memory must not grow with their draws.
paper_figures: false
figures:
  antennas:
    x: {parameter: antennas, values: [3, 4, 5, 6, 7, 8, 9, 10]}
    y: outage
    y_scale: log
    series:
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}

  relays:
    x: {parameter: relays, values: [64]}
    series:
      - {label: Best, relay_area: [[-4, -2], [4, 2]]}
