"""The paper's future work: for each draw, choose the best of several relays."""

import numpy as np

import dwpt

positions = [(-3, 0), (0, 0), (3, 0)]
system = dwpt.System(min_pu_rate=3)

# A seed for each relay, because relays metres apart fade independently.
results = [
    dwpt.solve(dwpt.draw_channels(draws=5000, seed=seed, st_position=position), system)
    for seed, position in enumerate(positions)
]
rates = np.array([result.su_rate for result in results])  # (relays, draws)
served = np.array([result.status == "ok" for result in results])
choice = np.where(served, rates, -1).argmax(axis=0)

print("relay      SU rate  outage  chosen")
for relay, position in enumerate(positions):
    outage, chosen = 1 - served[relay].mean(), np.mean(choice == relay)
    print(f"{position!s:<10} {rates[relay].mean():7.3f}  {outage:6.4f}  {chosen:6.3f}")
print(f"{'best':<10} {rates.max(axis=0).mean():7.3f}  {1 - served.any(axis=0).mean():6.4f}")
