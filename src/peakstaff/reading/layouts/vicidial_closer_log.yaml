name: VICIdial closer log
checked_against: its table's definition
rows: legs
columns:
  time: [call_date]
  id: [closecallid]
  queue: [campaign_id]
  agent: [user]
  wait: [queue_seconds]
  length: [length_in_sec]
optional: [id]
duration_unit: s
rules:
  - {means: queue, when: {agent: VDCL|VDAD|}}  # the system's own users hold the calls that nobody took
  - {means: agent}
