"""Axis labels. They stand apart from the model, so that an edit here solves nothing again."""

# The parameters that can be an axis.
AXES = {
    "p_pt_dbm": "PT power (dBm)",
    "p_pr_dbm": "PR power (dBm)",
    "p_sr_dbm": "SR power (dBm)",
    "noise_antenna_dbm": r"Antenna noise $\sigma_r^2$ (dBm)",
    "noise_circuit_dbm": r"Circuit noise $\sigma_c^2$ (dBm)",
    "noise_pr_dbm": r"PR noise $\sigma_p^2$ (dBm)",
    "noise_sr_dbm": r"SR noise $\sigma_s^2$ (dBm)",
    "efficiency": r"Conversion efficiency $\xi$",
    "min_pu_rate": r"PU rate demand $R_p^{\min}$ (bit/s/Hz)",
    "eps_p": r"CSI error radius $\varepsilon_p$",
    "eps_s": r"CSI error radius $\varepsilon_s$",
    "harvester_saturation_mw": "Harvester saturation (mW)",
    "harvester_midpoint_mw": "Harvester midpoint (mW)",
    "harvester_steepness_per_mw": "Harvester steepness (1/mW)",
    "seed": "Seed",
    "antennas": "Antennas at ST, $M$",
    "path_loss_exponent": "Path-loss exponent",
    "reference_loss_db": "Path loss at 1 m (dB)",
    "rician_k": "Rician factor $K$",
    "antenna_correlation": "Antenna correlation",
    "fixed_rho": r"Fixed split $\rho$",
    "p_dest_dbm": r"Destination power $P_{PR}=P_{SR}$ (dBm)",
    "eps": r"CSI error radius $\varepsilon$",
    "st_ratio": r"ST position $d_{ST-D}\,/\,d_{PT-D}$",
    "st_x": "ST position $x$ (m)",
    "st_y": "ST position $y$ (m)",
}

# What a figure can show.
MEASURES = {
    "su_rate": "SU rate (bit/s/Hz)",
    "su_rate_served": "SU rate of served draws (bit/s/Hz)",
    "outage": "PU outage probability",
    "pu_rate": "PU rate (bit/s/Hz)",
    "rho": r"Power split $\rho$",
    "relay_power": "Relaying power (mW)",
    "spent_power": "Spent power (mW)",
    "harvested_power": "Harvested power (mW)",
}
