# A short follow-up to the paper. Copy this folder, and in it run:
#
#   dwpt run --configfile study.yaml
#   pdflatex paper
#
# Every parameter that is not set here is the paper's.

paper_figures: false
draws: 10000

parameters:
  circuit_power_mw: 3000    # what PT, PR and SR draw even when they are silent
nodes:
  eve: [2, 3]               # an eavesdropper, in metres
links:
  h_e: [st, eve]

measures:
  secrecy: {function: "measures.py:secrecy", label: Secrecy rate (bit/s/Hz)}
  iterations: {label: Iterations}    # it has no function, since the schemes report it
  energy_efficiency:
    function: "measures.py:energy_efficiency"
    label: Energy efficiency (bit/J/Hz)

figures:
  # 1. Does destination power help or hurt secrecy?

  secrecy_power:
    x: {parameter: p_dest_dbm, values: [15, 20, 25, 30, 35, 40, 45]}
    y: secrecy
    style: &from_zero {y_limits: [0, null]}
    series: &secrecy_schemes
      - {label: Optimal for the SU's rate}
      - {label: Baseline, destination_aided: false}
      - {label: Null at the eavesdropper, scheme: "halving.py:null_eavesdropper", batch: true, uses: [h_e]}

  secrecy_position:
    x: {parameter: eve_x, values: [-8, -4, 0, 4, 8, 12], label: 'Eavesdropper at ($x$, 3), $x$ in m'}
    y: secrecy
    style: *from_zero
    series: *secrecy_schemes

  secrecy:
    kind: panels
    panels: [secrecy_power, secrecy_position]
    columns: 2

  # 2. How does the severity of the fading change the outage?

  nakagami:
    x: {parameter: p_pt_dbm, values: [28, 33, 38, 43]}
    y: outage
    y_scale: log
    set: {sampling: deep, draws: 200000}
    series:
      - {label: '$m$ = 0.5', nakagami_m: 0.5}
      - {label: '$m$ = 1 (Rayleigh)', nakagami_m: 1}
      - {label: '$m$ = 2', nakagami_m: 2}

  # 3. Does choosing a relay by its location work?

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

  # 4. What if ST knows its channels only roughly?

  estimates:
    x: {parameter: csi_error, values: [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2], scale: log}
    y: outage
    set: {draws: 4000}
    series:
      - {label: Optimal for the estimate}
      - {label: With a margin, assume: {min_pu_rate: 2.8}}
      - {label: "Robust, 95% coverage", scheme: robust, eps_coverage: 0.95}

  # 5. How fast does outage fall with more antennas?

  deep_outage:
    x: {parameter: antennas, values: [4, 6, 8, 10, 12]}
    y: outage
    y_scale: log
    set: {sampling: deep, draws: 100000}
    series:
      - {label: Optimal, style: {linestyle: none}}
      - {label: ZF, scheme: zf, style: {linestyle: none}}
      - {label: Baseline, destination_aided: false, style: {linestyle: none}}
      - {label: "ZF, exact", curve: "theory.py:zf_outage"}
      - {label: "Baseline, exact", curve: "theory.py:baseline_outage"}

  # 6. Is the destinations' energy well spent?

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

  # 7. How fast does a scheme of our own converge?

  convergence:
    x: {option: iterations, values: [0, 1, 2, 3, 4, 5, 6], label: Most iterations}
    compare_to: Optimal
    series:
      - {label: Optimal}
      - {label: ZF, scheme: zf}
      - {label: Step halving, scheme: "halving.py:design", batch: true}

  iterations:
    kind: cdf
    y: iterations
    series:
      - {label: Step halving, scheme: "halving.py:design", batch: true}
      - {label: Null at the eavesdropper, scheme: "halving.py:null_eavesdropper", batch: true, uses: [h_e]}
