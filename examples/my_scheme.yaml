figures:
  my_scheme:
    x: {parameter: p_dest_dbm, values: [20, 25, 30, 35, 40]}
    compare_to: Optimal    # adds paired differences, with intervals, to the table
    series:
      - {label: Optimal, scheme: optimal}
      - {label: 'Mine, $\rho$ = 0.2', scheme: "my_scheme.py:design"}
      - {label: 'Mine, $\rho$ = 0.4', scheme: "my_scheme.py:design", options: {rho: 0.4}}
