# How many agents must know all three skills to give most of the gain of pooling? Times are in minutes.
experiments:
  cross_training:
    rate: constant
    horizon: 400
    window: [40, 400]
    step: 5
    service: "LN(5, 1)"
    patience: "M(10)"
    target: {service_level: 80%}
    answer_within: 1/3
    method: calibrated
    calibration_replications: 5000
    queues:
      sales: {mean_rate: 6}
      billing: {mean_rate: 5}
      support: {mean_rate: 4}
    groups:
      sales: {serves: sales}
      billing: {serves: billing}
      support: {serves: support}
      flexible: {serves: [sales, billing, support], max_servers: [0, 4, 8, 16, 32, none]}
    figures:
      cost:
        caption: "Agents needed, by the most who may be cross-trained."
        kind: compare
        where: {queue: sales}
        y: total_servers
        lines: variant
      staffing: {y: servers}
    tables:
      agents: {values: total_servers, where: {queue: sales}}
