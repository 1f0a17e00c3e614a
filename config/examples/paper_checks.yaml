# Kinds of patience for which the paper's formula is far from its target. docs/background/paper.md shows the table.
experiments:
  formula_misses:
    arrivals: "H2(1,4)"
    mean_rate: 100
    alpha: [0.5, 0.9]
    precision: 0.002
    cases:
      - {service: M, patience: "M(1/16)", alpha: 0.9}
      - {service: "LN(1,0.25)", patience: "M(1/4)"}
      - {service: M, patience: E2}
