# Section 9 of the paper: staffing by m + β m^c when each day's level is uncertain and demand swings widely.
experiments:
  exponents:
    arrivals: {type: mixed, level: "Gamma(1, 0.04)"}   # a day's level is off by 20% or so
    service: M
    patience: M
    mean_rate: 100
    rate: {amplitude: 0.9, frequency: 0.25}
    horizon: 75
    window: [25, 75]
    alpha: 0.2
    exponent: [0.5, 0.75, 1]
    replications: 8000
    figures:
      over_time:
        caption: "Each exponent meets the target on average. They differ in how steady the probability of delay is."
        y: pod
        lines: exponent
      compared:
        caption: "The miss on average, the deviation over time, and the cost."
        kind: compare
        lines: exponent
