# The default run. Every key is described in config/README.md.
seed: 1
shard_size: 500

experiments:
  # The base case of He, Liu & Whitt (2016), with the formula's staffing and with one server fewer.
  base:
    arrivals: "H2(1,4)"
    service: "LN(1,4)"
    mean_rate: 100
    alpha: [0.1, 0.2, 0.3, 0.4, 0.5]
    offset: [0, -1]
    replications: 10000
    shard_size: 2500

  # A small grid with two values on each axis of the model.
  grid:
    arrivals: ["H2(1,4)", E2]
    service: ["LN(1,4)", M]
    patience: [none, "M(4)"]
    mean_rate: [100, 10]
    alpha: [0.1, 0.5]
    replications: 500

  # The formula against ignoring burstiness, and against calibration, staffed continuously or in steps.
  methods:
    arrivals: "H2(1,4)"
    service: M
    patience: "M(0.25)"
    mean_rate: 20
    rate: {shape: sinusoid, amplitude: 0.5}
    alpha: 0.3
    method: [srs, poisson, calibrated]
    interval: [none, 0.5]

  my_roster:
    arrivals: M
    service: M
    mean_rate: 10
    method: given
    schedule: {every: 1, servers: [12, 15, 9]}
