# A large surface, whose memory must not grow with its draws.
paper_figures: false
nodes: {ris: {position: [-3, 3], antennas: 256}}
links: {t: [pt, ris], H: [st, ris]}
signal_model: "../tests/signal_models/surface.py:rates"
figures:
  surface:
    x: {parameter: p_dest_dbm, values: [30]}
    series: [{scheme: "../tests/signal_models/surface.py:design", batch: true, uses: [t, H]}]
