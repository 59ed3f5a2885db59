"""ST may cause at most 5 mW of interference at a node with the link h_e: [st, eve]."""

import dwpt

CAP_MW = 5


def rates(channels, system, design):
    eve = dwpt.heard(channels, system, design, channels.h_e)
    total = eve.pu_signal + eve.su_signal + eve.pr_energy + eve.sr_energy + eve.relay_noise
    return {"feasible": total <= CAP_MW}
