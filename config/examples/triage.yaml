# An emergency department whose doctors see three levels of triage. Times are in minutes; the figures are made up.
# The day starts empty at 06:00, and the number of doctors can change every two hours.
experiments:
  triage:
    rate: {name: day, every: 120, values: [5, 9, 13, 14, 13, 13, 13, 11, 9, 6, 4, 3]}
    horizon: 1440
    window: [0, 1440]
    step: 20
    load_from: empty
    target: service_level
    method: calibrated
    interval: 120
    queues:
      emergent: {mean_rate: 2/60, service: "LN(45, 0.5)", answer_within: 10, alpha: 90%}
      urgent: {mean_rate: 6/60, service: "LN(30, 0.5)", answer_within: 30, alpha: 80%}
      minor: {mean_rate: 7/60, service: "LN(18, 0.5)", patience: "E2(480)", answer_within: 120, alpha: 80%}
    groups:
      doctors: {serves: [emergent, urgent, minor], order: [fifo, priority, deadline]}
    replications: 2000
    tables:
      orders: {values: [total_cost, service_level, customer_wait]}
