# A twelve-hour day that opens empty, in hours, staffed by the half hour for three kinds of target.
experiments:
  two_peaks:
    arrivals: "H2(1,4)"
    service: "LN(0.25,1)"
    patience: "M(0.5)"
    rate:
      name: two peaks
      times: [0, 1, 3, 5, 7, 9, 11, 12]
      values: [40, 160, 420, 200, 380, 180, 80, 40]
      interpolation: linear
    load_from: empty
    horizon: 12
    window: [0, 12]
    interval: 0.5
    target: {customer_pod: 20%, service_level: 80%, abandon: 2%}
    answer_within: 1/180
    max_occupancy: 95%
    method: [erlang, srs, calibrated]
