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
  outcome: [status]
  reason: [term_reason]
optional: [id, outcome, reason]
duration_unit: s
rules:
  - {means: menu, when: {outcome: AFTHRS|NANQUE|MAXQUE|MAXCAL|ACFLTR}}  # turned away before the queue
  - {means: menu, when: {reason: AFTERHOURS|MAXCALLS|ACFILTER}}
  - {means: queue, when: {outcome: X?DROP|TIMEOT|HOLDTO|HXFER|QVMAIL}}
  - {means: queue, when: {agent: VDCL|VDAD|}}  # the system's own users hold the calls that nobody took
  - {means: answered}  # even if its length is NULL, as when the agent's screen never closed the call
