# A dwpt study. It is laid over the paper's parameters, so give only what differs.
#
#   dwpt run --configfile study.yaml
#
# Put any target before --configfile. `dwpt solve --help` lists the system's parameters.

paper_figures: false        # so that a figure of yours named fig4 takes nothing from the paper's
draws: 500                  # raise it later: finished draws are kept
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
# relays: 4                 # candidates for ST; see also relay_area and selection
# csi_error: 0.01           # Gaussian errors in what ST knows
# channels: measured.mat    # g, h_p and h_s, each (draws, antennas), in place of random draws

# Your own additions to the model, which your functions read from `system` and `channels`:
# parameters: {block_length: 200}
# nodes: {eve: [2, 3]}      # it also declares eve_x and eve_y
# links: {h_e: [st, eve]}
# measures: {secrecy: "my_measures.py:secrecy"}
# signal_model: "my_model.py:rates"   # from (channels, system, design) to rates and powers

figures:
  noise:                    # builds figures/noise.pdf, its other pictures, and its tables
    caption: SU rate against the circuit noise at ST.
    x: {parameter: noise_circuit_dbm, values: [-10, -5, 0, 5]}
    y: su_rate              # or outage, pu_rate, rho, harvested_power, ...
    set: {min_pu_rate: 2}   # for this figure; a series overrides it, and x overrides all
    compare_to: Optimal     # the table then gives paired differences from this series
    series:
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}
      # A function from (channels, system) to (F, w, rho), or to None for outage:
      # - {label: Mine, scheme: "my_scheme.py:design"}
      # A result follows your code, and the files that you list for it. MATLAB must state them:
      # - {label: Trained, scheme: "network.py:design", files: [weights.pt]}
      # - {label: Mine in MATLAB, scheme: my_scheme.m, files: []}
