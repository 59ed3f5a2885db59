# A distribution, set as a journal that prints in black and white might want it.
style: {sheet: journal.mplstyle, monochrome: true}
figures:
  rate_cdf:
    kind: cdf
    style: {size: [3.5, 2.4], legend: lower right, x_limits: [0, 7]}
    series:
      - {label: Optimal}
      - {label: ZF, scheme: zf}
      - {label: No destination power, destination_aided: false}
