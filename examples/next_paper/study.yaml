# A short follow-up to the paper. Copy this folder, and in it run:
#
#   dwpt run --configfile study.yaml
#   pdflatex paper && pdflatex paper
#
# Every parameter that is not set here is the paper's.

paper_figures: false
draws: 10000
files: []                   # the code here reads no file; list any that yours does

parameters:
  direct_loss_db: {default: 0, label: Extra loss of the direct link (dB)}
nodes:
  eve: [2, 3]               # an eavesdropper, in metres
links:
  f: [pt, pr]               # the direct link
  h_e: [st, eve]

measures:
  secrecy: {function: "measures.py:secrecy", label: Secrecy rate (bit/s/Hz)}
  transmit_power: {function: "measures.py:transmit_power", label: Transmit power (W)}
  energy_efficiency: {ratio: [su_rate, transmit_power], label: Energy efficiency (bit/s/Hz/W)}

figures:
  # 1. Does destination power still pay if PR has a direct link?

  af_rate:
    x: &losses {parameter: direct_loss_db, values: [-10, -5, 0, 5, 10, 15, 20]}
    y_label: SU rate under AF (bit/s/Hz)
    style: &rate_style {y_limits: [0, 4.5], decimals: 2}
    series: &amplify
      - &af_sends
        label: PR sends
        signal_model: "amplify.py:rates"
        scheme: "amplify.py:optimum"
        batch: true
        options: {pr: sends}
      # `<<` takes all the keys of the series that & named, and the others replace them.
      - &af_listens {<<: *af_sends, label: PR listens, options: {pr: listens}, uses: [f, direct_loss_db]}
      - &af_chooses {<<: *af_listens, label: PR chooses, options: {pr: chooses}}

  df_rate:
    x: *losses
    y_label: SU rate under DF (bit/s/Hz)
    style: *rate_style
    series: &decode
      - &df_sends {<<: *af_sends, signal_model: "decode.py:rates", scheme: "decode.py:optimum"}
      - &df_listens {<<: *df_sends, label: PR listens, options: {pr: listens}, uses: [f, direct_loss_db]}
      - &df_chooses {<<: *df_listens, label: PR chooses, options: {pr: chooses}}

  af_outage:
    x: *losses
    y: outage
    y_label: PU outage under AF
    y_scale: log
    style: &outage_limits {y_limits: [3e-4, 1]}
    series:
      - *af_sends
      - {<<: *af_listens, style: {linestyle: none}}
      - *af_chooses
      - {label: "PR listens, exact", curve: "theory.py:listening_outage"}

  df_outage:
    x: *losses
    y: outage
    y_label: PU outage under DF
    y_scale: log
    style: *outage_limits
    series: *decode

  listen_or_send:
    kind: panels
    panels: [af_rate, df_rate, af_outage, df_outage]
    columns: 2

  direct_table:
    kind: bars
    y: [su_rate, outage, energy_efficiency]
    compare_to: AF, PR sends
    series:
      - {<<: *af_sends, label: "AF, PR sends"}
      - {<<: *af_listens, label: "AF, PR listens"}
      - {<<: *af_chooses, label: "AF, PR chooses"}
      - {<<: *df_sends, label: "DF, PR sends"}
      - {<<: *df_listens, label: "DF, PR listens"}
      - {<<: *df_chooses, label: "DF, PR chooses"}
      - {<<: *af_listens, label: "AF, all at PT", p_pt_dbm: 34.77}    # the 3 W of all three nodes

  direct_power:
    x:
      parameter: p_pt_dbm
      values: &powers [24, 27, 30, 33, 36]
      with: {p_dest_dbm: *powers}
      label: Power of PT, and of a PR or SR that sends (dBm)
    y_label: SU rate under AF (bit/s/Hz)
    series: *amplify

  # 2. Does choosing a relay by its location work?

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

  # 3. Does destination power help or hurt secrecy?

  secrecy_power:
    x: {parameter: p_dest_dbm, values: [15, 20, 25, 30, 35, 40, 45]}
    y: secrecy
    style: &from_zero {y_limits: [0, null]}
    series: &secrecy_schemes
      - {label: Optimal for the SU's rate}
      - {label: Baseline, destination_aided: false}
      - {label: Null at the eavesdropper, scheme: "nulling.py:design", batch: true, uses: [h_e]}

  secrecy_position:
    x: {parameter: eve_x, values: [-8, -4, 0, 4, 8, 12], label: 'Eavesdropper at ($x$, 3), $x$ in m'}
    y: secrecy
    style: *from_zero
    series: *secrecy_schemes

  secrecy:
    kind: panels
    panels: [secrecy_power, secrecy_position]
    columns: 2

  # 4. How fast does outage fall with more antennas?

  deep_outage:
    x: {parameter: antennas, values: [4, 6, 8, 10, 12]}
    y: outage
    y_scale: log
    set: &deep {sampling: deep, draws: 100000}
    series:
      - {label: Optimal, style: {linestyle: none}}
      - {label: ZF, scheme: zf, style: {linestyle: none}}
      - {label: Baseline, destination_aided: false, style: {linestyle: none}}
      - {label: "ZF, exact", curve: "theory.py:zf_outage"}
      - {label: "Baseline, exact", curve: "theory.py:baseline_outage"}

  # 5. How much of PT's power does destination power save?

  saved_power:
    x: {parameter: p_pt_dbm, values: [32, 34, 36, 38, 40, 42, 44, 46]}
    y: outage
    y_scale: log
    targets: [0.01]
    compare_to: Baseline
    set: *deep
    series:
      - {label: Optimal}
      - {label: Baseline, destination_aided: false, style: {linestyle: none}}
      - {label: "Baseline, exact", curve: "theory.py:baseline_outage"}
