# %% [markdown]
# # A tour of dwpt
# Run this file with Python, or open it as a notebook in VS Code, Spyder or Jupytext.
#
# ## Solve one draw

# %%
import matplotlib.pyplot as plt
import numpy as np

import dwpt

channels = dwpt.draw_channels(draws=200)
system = dwpt.System(p_dest_dbm=30)
result = dwpt.solve(channels[0], system)
print(result, "with F of shape", result.F.shape)

# %% [markdown]
# ## Sweep a parameter
# A series is a scheme's name, a function, or a dict with the same keys as in a study file.
# All series use the same channel draws.

# %%
powers = [15, 20, 25, 30, 35, 40]
baseline = {"label": "Baseline", "destination_aided": False}
results = dwpt.sweep("p_dest_dbm", powers, ["optimal", "zf", baseline], draws=200)
print(results)

# %% [markdown]
# ## Plot two panels
# `results.table()` has the numbers, as columns that `pandas.DataFrame` takes.

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
results.plot(ax=left)
results.plot("outage", ax=right)
figure.savefig("tutorial.png")

# %% [markdown]
# ## Add a scheme
# This scheme chooses only the directions of F and w, for all draws at once.
# `fit_powers` then finds their two powers.


# %%
def without(vectors: np.ndarray, unwanted: np.ndarray) -> np.ndarray:
    """The part of each row that is orthogonal to the same row of `unwanted`."""
    unit = unwanted / np.linalg.norm(unwanted, axis=1, keepdims=True)
    return vectors - unit * np.sum(unit.conj() * vectors, axis=1, keepdims=True)


def mine(channels: dwpt.Channels, system: dwpt.System) -> tuple[np.ndarray, np.ndarray, float]:
    g, h_p, h_s = channels.g, channels.h_p, channels.h_s  # each (draws, M)
    F = np.einsum("di,dj->dij", without(h_p, h_s), without(g, h_s).conj())
    return F, without(h_s, h_p), 0.3


series = ["optimal", {"label": "Mine", "scheme": mine, "batch": True, "fit_powers": True}]
dwpt.sweep("p_dest_dbm", powers, series, draws=200).plot()

# %% [markdown]
# ## Certify
# How far is that scheme from the best that any design can do?

# %%
scored = dwpt.score(channels, system, *dwpt.fit_powers(channels, system, *mine(channels, system)))
bound = dwpt.certify(channels, system)
gap = np.mean(bound.su_rate - scored.su_rate)
print(bound)
print(f"On average, my scheme is within {gap:.2f} bit/s/Hz of the proved optimum.")
