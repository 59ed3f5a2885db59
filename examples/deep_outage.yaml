# A million draws a point resolve outage down to about 1e-5. Start small with --config draws=1e4:
# finished draws are kept when you raise it.
draws: 1000000

figures:
  deep_outage:
    caption: PU outage against the number of antennas.
    x: {parameter: antennas, values: [3, 4, 5, 6, 7, 8, 9, 10]}
    y: outage
    y_scale: log
    series:
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}
