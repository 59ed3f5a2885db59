# Builds figures/split.svg, and figures/split.wide.csv for my_paper.tex and my_paper.m.
figures:
  split:
    x: {parameter: min_pu_rate, values: [0.5, 1, 1.5, 2, 2.5, 3]}
    y: rho                 # or pu_rate, harvested_power, ...
    series:
      - {label: Optimal, scheme: optimal}
      - {label: 'ZF, $\xi$ = 80%', scheme: zf, efficiency: 0.8}
