# The parameters of the paper's Section V, and the definition of every figure.
# docs/config.md lists all keys.
#
# A value marked "paper" is given in the paper. A value marked "our choice" is not.
# A figure's `set` overrides these values, a series overrides `set`, and `x` overrides them all.

draws: 500                 # paper
seed: 1                    # our choice
method: fast               # our choice; `paper` uses Algorithms 1 and 2 in place of optimal and robust

antennas: 4                # paper
pt_position: [-5, 0]       # paper, in metres
st_position: [0, 0]        # paper
pr_position: [5, -1]       # paper
sr_position: [5, 1]        # paper
path_loss_exponent: 2      # paper
reference_loss_db: 0       # our choice

p_pt_dbm: 30               # paper
p_dest_dbm: 30             # paper: both PR and SR
noise_antenna_dbm: 0       # paper
noise_circuit_dbm: 0       # paper
noise_pr_dbm: 0            # paper
noise_sr_dbm: 0            # paper
efficiency: 0.5            # paper
min_pu_rate: 2.5           # paper, in bit/s/Hz

# The paper's set-up can be interpreted in several ways, which we call readings. To build under one
# of them, give `--config reading=NAME`. Your own keys override the reading's values.
# `snakemake readings` tests the paper's claims under each reading.
reading: as_printed
readings:
  as_printed:
    reason: Every number as Section V prints it, with fading of variance 1.
  variance_2:
    reason: Fading drawn as randn + 1i*randn, without the 1/√2, makes every link 3.01 dB stronger.
    reference_loss_db: -3.0103
  lower_noise:
    reason: Noise that is 3 dB lower is the other simple way to a better SNR.
    noise_antenna_dbm: -3
    noise_circuit_dbm: -3
    noise_pr_dbm: -3
    noise_sr_dbm: -3
  efficiency_1:
    reason: The harvester may have been simulated without loss.
    efficiency: 1
  demand_as_sinr:
    reason: The demand of 2.5 may have been used as an SINR, which is 1.81 bit/s/Hz.
    min_pu_rate: 1.807354922
  demand_in_nats:
    reason: The demand of 2.5 may have been in nats, which is 3.61 bit/s/Hz.
    min_pu_rate: 3.606737602

figures:
  fig1:
    kind: diagram
    diagram: phases
    caption: The two phases of destination-aided wireless power transfer (DWPT).

  fig2:
    kind: diagram
    diagram: geometry
    caption: Where the nodes stand. In Figs. 6 and 9, ST moves on the line from D to PT.

  fig3:
    kind: region
    caption: SU-PU rate regions on the paper's printed channel.
    step: 0.1              # our choice
    set:
      eps: 0
      channels:            # paper
        g: [-0.2694-0.0123i, -0.2221-0.0584i, -0.1695+0.2270i, -0.1823+0.1044i]
        h_p: [-0.0762-0.1064i, 0.0060+0.2268i, 0.0962-0.3864i, 0.0037+0.0652i]
        h_s: [-0.0036+0.0617i, -0.1718-0.0510i, 0.0218-0.1389i, 0.0480+0.2174i]
    series: &three_schemes # paper; the baseline is its "w/o destination-aided"
      - {label: Optimal, scheme: optimal}
      - {label: ZF, scheme: zf}
      - {label: Baseline, scheme: optimal, destination_aided: false}

  fig4:
    caption: Mean SU rate against the destinations' power, at two efficiencies. An outage counts as 0.
    x: &powers
      parameter: p_dest_dbm
      values: [10, 15, 20, 25, 30, 35, 40, 45, 50]                # our choice
    set: {eps: 0}
    series:                # the efficiency 0.5 is the paper's, and 0.8 is our choice
      - {label: "Optimal, ξ = 0.5", scheme: optimal, efficiency: 0.5}
      - {label: "ZF, ξ = 0.5", scheme: zf, efficiency: 0.5}
      - {label: "Baseline, ξ = 0.5", scheme: optimal, efficiency: 0.5, destination_aided: false}
      - {label: "Optimal, ξ = 0.8", scheme: optimal, efficiency: 0.8}
      - {label: "ZF, ξ = 0.8", scheme: zf, efficiency: 0.8}
      - {label: "Baseline, ξ = 0.8", scheme: optimal, efficiency: 0.8, destination_aided: false}

  fig5:
    caption: Mean SU rate against the number of antennas at ST.
    x: {parameter: antennas, values: [3, 4, 5, 6, 7, 8, 9, 10, 11, 12]}   # our choice
    set: {eps: 0}
    series: *three_schemes

  fig6:
    caption: Mean SU rate as ST moves from the destinations toward PT.
    x: &ratios
      parameter: st_ratio
      values: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]       # the paper's range, our steps
    set: {eps: 0}
    series:                # 30 dBm is the paper's, and 40 dBm is our choice
      - {label: "Optimal, 30 dBm", scheme: optimal, p_dest_dbm: 30}
      - {label: "ZF, 30 dBm", scheme: zf, p_dest_dbm: 30}
      - {label: Baseline, scheme: optimal, destination_aided: false}
      - {label: "Optimal, 40 dBm", scheme: optimal, p_dest_dbm: 40}
      - {label: "ZF, 40 dBm", scheme: zf, p_dest_dbm: 40}

  fig7:
    caption: Probability that the PU's demand cannot be met, for two positions of ST.
    x: *powers
    y: outage
    y_scale: log           # our choice
    set: {eps: 0}
    series:                # paper
      - {label: "Optimal, ST at (0, 0)", scheme: optimal, st_position: [0, 0]}
      - {label: "ZF, ST at (0, 0)", scheme: zf, st_position: [0, 0]}
      - {label: "Optimal, ST at (3, 0)", scheme: optimal, st_position: [3, 0]}
      - {label: "ZF, ST at (3, 0)", scheme: zf, st_position: [3, 0]}

  fig8:
    caption: >-
      Mean worst-case SU rate against the destinations' power, for several error radii. By default
      the robust problem is solved on the exact model, in place of Algorithm 2.
    x: {parameter: p_dest_dbm, values: [10, 15, 20, 25, 30, 35, 40]}      # our choice
    y_label: Worst-case SU rate (bit/s/Hz)
    series:                # the radii are our choice
      - {label: Perfect CSI, scheme: optimal, eps: 0}
      - {label: "Robust, ε = 0.005", scheme: robust, eps: 0.005}
      - {label: "Robust, ε = 0.01", scheme: robust, eps: 0.01}
      - {label: "Robust, ε = 0.02", scheme: robust, eps: 0.02}

  fig9:
    caption: >-
      Mean worst-case SU rate as ST moves from the destinations toward PT. By default the robust
      problem is solved on the exact model, in place of Algorithm 2.
    x: *ratios
    y_label: Worst-case SU rate (bit/s/Hz)
    series:                # the radii are our choice
      - {label: "DWPT, perfect CSI", scheme: optimal, eps: 0}
      - {label: "DWPT, ε = 0.01", scheme: robust, eps: 0.01}
      - {label: "DWPT, ε = 0.02", scheme: robust, eps: 0.02}
      - {label: "Baseline, perfect CSI", scheme: optimal, eps: 0, destination_aided: false}
      - {label: "Baseline, ε = 0.01", scheme: robust, eps: 0.01, destination_aided: false}
      - {label: "Baseline, ε = 0.02", scheme: robust, eps: 0.02, destination_aided: false}

  # The remaining figures are not in the paper. The first answers the paper's closing question.

  st_map:
    default: false
    kind: map
    caption: Where ST should stand. Its mean SU rate at each place, with and without destination power.
    x: {parameter: st_x, values: [-8, -7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8]}
    x2: {parameter: st_y, values: [-4, -3, -2, -1, 0, 1, 2, 3, 4]}
    series:
      - {label: With destination power, scheme: optimal}
      - {label: Without destination power, scheme: optimal, destination_aided: false}

  # These figures are the evidence for using `robust` in Figs. 8 and 9, and for one verdict.

  robust_vs_sdr:
    default: false
    caption: The exact robust design against Algorithm 2, repaired, on the same few draws.
    x: {parameter: eps, values: [0.005, 0.01, 0.02, 0.03, 0.04]}
    y_label: Worst-case SU rate (bit/s/Hz)
    set: {draws: 10, method: fast}
    style: {bands: false}   # with ten draws, the confidence bands would fill the picture
    compare_to: Algorithm 2, repaired
    series:
      - {label: Exact model, scheme: robust}
      - {label: "Algorithm 2, repaired", scheme: robust-sdr}

  pu_protection:
    default: false
    caption: The PU's worst-case rate, over the draws that have a design.
    x: {parameter: eps, values: [0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03]}
    y: pu_rate
    y_label: Worst-case PU rate (bit/s/Hz)
    series:
      - {label: Robust, scheme: robust}
      - {label: Optimal for the estimate, scheme: optimal}

  large_eps:
    default: false
    caption: At a large error radius, more destination power lowers the worst-case SU rate.
    x: {parameter: p_dest_dbm, values: [25, 30, 35, 40]}
    y_label: Worst-case SU rate (bit/s/Hz)
    series:
      - {label: "Robust, ε = 0.04", scheme: robust, eps: 0.04}
