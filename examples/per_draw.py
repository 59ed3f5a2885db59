"""Percentiles that the table does not have, from the per-draw results of my_paper.yaml."""

import numpy as np

import dwpt

results = dwpt.load_results("results/split.h5")
for label, series in results.items():
    print(label)
    for x, rho, status in zip(series.x, series.rho, series.status, strict=True):
        low, median, high = np.percentile(rho[status == "ok"], [10, 50, 90])
        print(f"  {results.x_parameter} = {x}: rho {low:.3f}, {median:.3f}, {high:.3f}")
