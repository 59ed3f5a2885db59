# A short follow-up to the paper. Copy this folder, and in it run:
#
#   dwpt run --configfile study.yaml
#   pdflatex paper
#
# Every parameter that is not set here is the paper's.

paper_figures: false
draws: 10000

measures:
  energy_efficiency:
    function: "measures.py:energy_efficiency"
    label: Energy efficiency (bit/J/Hz)

figures:
  # 1. Does choosing a relay by its location work?

  relay_rate:
    x: &relays {parameter: relays, values: [1, 2, 3, 4, 5, 6, 7, 8]}
    set: &area {relay_area: [[-4, -2], [4, 2]]}
    series: &rules
      - {label: Best, selection: best, style: {color: "#0072B2", marker: o}}
      - {label: Nearest, selection: nearest, style: {color: "#D55E00", marker: s}}
      - {label: Max-min, selection: max_min, style: {color: "#009E73", marker: D}}
      - {label: Random, selection: random, style: {color: "#333333", marker: ^}}
      - {label: Near an end, selection: "rules.py:near_an_end", style: {color: "#CC79A7", marker: v}}

  relay_outage:
    x: *relays
    y: outage
    y_scale: log
    set: *area
    series: *rules

  relay_selection:
    kind: panels
    panels: [relay_rate, relay_outage]
    columns: 2

  # 2. What if ST knows its channels only roughly?

  estimates:
    x: {parameter: csi_error, values: [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2], scale: log}
    y: outage
    series:
      - {label: Optimal for the estimate}
      - {label: With a margin, assume: {min_pu_rate: 2.8}}
      - {label: "Robust, 95% coverage", scheme: robust, eps_coverage: 0.95}

  # 3. How fast does outage fall with more antennas?

  deep_outage:
    x: {parameter: antennas, values: [4, 6, 8, 10, 12, 14]}
    y: outage
    y_scale: log
    set: {sampling: deep, draws: 200000}
    series:
      - {label: Optimal, style: {linestyle: none}}
      - {label: ZF, scheme: zf, style: {linestyle: none}}
      - {label: Baseline, destination_aided: false, style: {linestyle: none}}
      - {label: "ZF, exact", curve: "theory.py:zf_outage"}
      - {label: "Baseline, exact", curve: "theory.py:baseline_outage"}

  # 4. Is the destinations' energy well spent?

  energy:
    x: {parameter: p_dest_dbm, values: [10, 15, 20, 25, 30, 35, 40, 45, 50]}
    y: energy_efficiency
    set:
      st_position: [3, 0]
      reference_loss_db: 30
      noise_dbm: -80
      harvester: logistic
      harvester_saturation_mw: 24
      harvester_midpoint_mw: 14
      harvester_steepness_per_mw: 0.15
    series:
      - {label: Saturating}
      - {label: "Linear, ξ = 0.5", harvester: linear}
      - {label: "Saturating, baseline", destination_aided: false}

  # 5. How fast does a scheme of our own converge?

  convergence:
    x: {option: iterations, values: [0, 1, 2, 3, 4, 5, 6], label: Iterations}
    compare_to: Optimal
    series:
      - {label: Optimal}
      - {label: ZF, scheme: zf}
      - {label: Step halving, scheme: "halving.py:design", batch: true}
