# Models beyond the paper's, for benchmarks/calibration.py.
arrivals: "H2(1,4)"
service: "LN(1,4)"
mean_rate: 100
experiments:
  no_density_at_zero: {service: M, patience: E2, alpha: [0.5, 0.9]}
  swings:
    rate: [{amplitude: 0.9}, {frequency: 4}]
    alpha: [0.1, 0.5]
  two_peaks:
    rate:
      name: two peaks
      times: [0, 1, 3, 5, 7, 9, 11, 12]
      values: [0, 40, 160, 70, 140, 60, 20, 10]
      interpolation: linear
    load_from: empty
    horizon: 12
    window: [0, 12]
    alpha: [0.1, 0.5]
  other_targets:
    arrivals: ["H2(1,4)", E2]
    patience: "M(2)"
    answer_within: 0.1
    target: {customer_pod: 0.2, service_level: 80%, abandon: 2%, mean_wait: 0.05, customer_wait: 0.05}
