# Two closer looks at the paper's formula. docs/background/paper.md shows both tables.
arrivals: "H2(1,4)"
mean_rate: 100
shard_size: 5000

experiments:
  # The cells of the paper's Table 3, with 20 times as many replications.
  table_3_precise:
    service: "LN(1,4)"
    alpha: [0.5, 0.4, 0.3, 0.2, 0.1]
    offset: [0, -1]
    replications: 40000

  # Kinds of patience for which the formula is far from its target.
  formula_misses:
    alpha: [0.5, 0.9]
    replications: 6000
    cases:
      - {service: M, patience: "M(1/16)", alpha: 0.9}
      - {service: "LN(1,0.25)", patience: "M(1/4)"}
      - {service: M, patience: E2}
