# Eight methods on four models, for docs/guides/choosing-a-method.md.
replications: 4000
shard_size: 2000

experiments:
  comparison:
    arrivals: "H2(1,4)"
    service: "LN(1,4)"
    mean_rate: 100
    alpha: 0.2
    method: [srs, calibrated, poisson, ol, psa, lagged_psa, constant, erlang]
    cases:
      - {}
      - {rate: {amplitude: 0.9}, interval: 0.5}
      - {mean_rate: 4, alpha: 0.5}
      - {service: M, patience: "M(1/16)", alpha: 0.5}
    figures:
      methods:
        caption: "Each method's miss over the window, its flatness over time, and its cost."
        kind: compare
        y: [miss, rms_deviation, server_hours]
      flatness:
        caption: "The formula and its calibration over time."
        where: {method: [srs, calibrated]}
        lines: method
        between: [80, 96]
        columns: 2
    tables:
      methods:
        caption: "Each method's miss over the window, its flatness over time, and its cost."
        values: [miss, rms_deviation, server_hours]
