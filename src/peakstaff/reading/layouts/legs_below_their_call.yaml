name: legs below their call
checked_against: synthetic files
rows: legs
columns:
  time: [Call Time, Start Time, Call Start, Start, Date Time, Timestamp, Time, Date]
  caller: [Caller ID, Caller, From, Source, Calling Party, Calling Number, Calling, Caller Number]
  agent: [Destination, To, Callee, Called, Called Party, Called Number]
  outcome: [Status, Result, Outcome, Call Status, Call Result, Disposition]
  wait: [Ringing, Ring, Ring Time, Ringing Time, Ring Duration]
  duration: [Talking, Talk, Talk Time, Talking Time, Talk Duration, Duration]
optional: [caller, outcome, wait]
recognised_by: {time: '', agent: '.*\(\d+\)'}
unanswered: {outcome: (un|not |no )answer(ed)?|missed|abandon.*|busy|failed}
extract:
  agent: '\((?P<name>\d+)\)$'
legs_follow: true
machines_answer: true
rules:
  - {means: queue, when: {agent: '(Q|Queue|RG|Ring Group)\b.*|.* Queue \(\d+\)'}}
  - {means: menu, when: {agent: '.*\b(IVR|Menu|Attendant|Voice ?mail)\b.*'}}
  - {means: outgoing, when: {caller: '.*\(\d{2,5}\)'}}
  - {means: agent}
