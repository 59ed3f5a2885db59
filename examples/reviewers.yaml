figures:
  saturation:
    caption: Harvesters that saturate, against the linear one of the paper.
    x: {parameter: p_dest_dbm, values: [20, 25, 30, 35, 40, 45]}
    series:
      - {label: Linear}
      - {label: "Logistic, 250 mW", harvester: logistic, harvester_saturation_mw: 250}
      - {label: "Logistic, 150 mW", harvester: logistic, harvester_saturation_mw: 150}
      - {label: From a table, harvester: table, harvester_table: harvester.csv}

  rician:
    caption: With a line of sight, PR and SR look alike to ST.
    x: {parameter: rician_k, values: [0, 1, 2, 4, 8]}
    series: &schemes
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}

  correlation:
    x: {parameter: antenna_correlation, values: [0, 0.2, 0.4, 0.6, 0.8]}
    series: *schemes

  path_loss:
    caption: Real-world gains and noise.
    x: {parameter: reference_loss_db, values: [25, 30, 35, 40, 45]}
    set: {noise_antenna_dbm: -90, noise_circuit_dbm: -70, noise_pr_dbm: -90, noise_sr_dbm: -90}
    series: *schemes
