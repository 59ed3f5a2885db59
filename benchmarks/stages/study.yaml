# Two slow series, to which measure.yaml then adds a measure.
paper_figures: false
figures:
  robust:
    x: {parameter: p_dest_dbm, values: [20, 25, 30, 35, 40]}
    series: [{scheme: robust, eps: 0.01}]

  batch:
    x: {parameter: antennas, values: [16]}
    series: [{scheme: "mine.py:design", batch: true, fit_powers: true}]
