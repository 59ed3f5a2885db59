# The two figures that a follow-up paper starts with.
figures:
  comparison:
    caption: The optimum against the usual benchmarks.
    x: {parameter: p_dest_dbm, values: [15, 20, 25, 30, 35, 40, 45]}
    series:
      - {label: Optimal}
      - {label: ZF, scheme: zf}
      - {label: MRT, scheme: mrt}
      - {label: '$\rho$ = 0.5', fixed_rho: 0.5}
      - {label: Time switching, protocol: time_switching}
      - {label: No destination power, destination_aided: false}

  rate_against_rho:
    x: {parameter: fixed_rho, values: [0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98]}
    series:
      - {label: Optimal}
      - {label: ZF, scheme: zf}
      - {label: MRT, scheme: mrt}
      - {label: Time switching, protocol: time_switching}
