# Section 1.4 of the paper: those who leave a congested queue do not reach the next one as a Poisson process.
experiments:
  series:
    arrivals: M
    mean_rate: 100
    service: ["H2(1,4)", "LN(1,4)", D]
    patience: "M(2)"
    target: {abandon: 20%}   # so the first stage has servers for 80% of its load
    load_from: empty         # and they come on duty as the load builds up
    then:
      - {service: M, alpha: [0.1, 0.3], method: [poisson, srs, calibrated]}
    precision: 0.003
    calibration_replications: 8000
    figures:
      second_stage:
        title: "The second stage of two queues in series"
        caption: "Poisson staffing misses in either direction, depending on the first stage's service times."
        where: {stage: 2}
        y: pod
        columns: 2
      targets:
        caption: "Achieved against target at the second stage, with 95% intervals."
        kind: targets
        where: {stage: 2}
    tables:
      second_stage:
        values: [pod, mean_servers, z]
        across: method
        where: {stage: 2}
