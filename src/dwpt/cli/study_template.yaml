# A dwpt study. Every parameter defaults to the paper's value, so give only those that differ.
#
#   dwpt run --configfile study.yaml
#
# To build one file, name it before --configfile. `dwpt solve --help` lists the system's parameters.

paper_figures: false        # leave out the paper's figures, so that names such as fig4 are free
draws: 500                  # you can increase this later: finished draws are kept
seed: 1
# antennas: 4
# p_dest_dbm: 30            # the power of both PR and SR
# efficiency: 0.5
# min_pu_rate: 2.5          # bit/s/Hz
# eps: 0.01                 # CSI error radius; use it with `scheme: robust`
# harvester: logistic       # see also harvester_saturation_mw
# nakagami_m: 2             # or rician_k; see also shadowing_db
# antenna_correlation: 0.5
# reference_loss_db: 30
# relays: 4                 # the number of candidate relays; see also relay_area and selection
# csi_error: 0.01           # Gaussian errors in ST's channel estimates
# channels: measured.mat    # g, h_p and h_s, each (draws, antennas), in place of random draws

# Your own additions to the model, which your functions read from `system` and `channels`:
# parameters: {block_length: 200}
# nodes: {eve: [2, 3]}      # this also creates the parameters eve_x and eve_y
# links: {h_e: [st, eve]}
# measures: {secrecy: {function: "my_measures.py:secrecy", in_outage: 0}}
# signal_model: "my_model.py:rates"   # from (channels, system, design) to rates and powers

figures:
  noise:                    # builds figures/noise.pdf, its other pictures, and its tables
    caption: SU rate against the circuit noise at ST.
    x: {parameter: noise_circuit_dbm, values: [-10, -5, 0, 5]}
    y: su_rate              # or outage, pu_rate, rho, harvested_power, ...
    set: {min_pu_rate: 2}   # for this figure only; a series overrides it, and x overrides both
    compare_to: Optimal     # the table then gives paired differences from this series
    series:
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}
      # A custom scheme takes (channels, system), and returns (F, w, rho), or None for an outage:
      # - {label: Mine, scheme: "my_scheme.py:design"}
      # A series is solved again when its code changes, or a data file that you list under `files`.
      # A MATLAB scheme must always have `files`, even if the list is empty:
      # - {label: Trained, scheme: "network.py:design", files: [weights.pt]}
      # - {label: Mine in MATLAB, scheme: my_scheme.m, files: []}
