# Calls, chat and email, each with a target of its own. The log is synthetic.
plans:
  channels:
    data: synthetic_channels.csv
    shrinkage: 25%
    queues:
      calls: {target: 80/20, patience: 5min}
      chat: {target: 80/60, concurrency: 3}
      email: {target: 90/8h, closed_hours: skip}
    groups:
      phones: {serves: [calls]}
      blended: {serves: [calls, email], order: priority}
      chat: {serves: [chat]}
