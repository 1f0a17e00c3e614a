name: 3CX call report
checked_against: descriptions of its columns
rows: legs
columns:
  time: [Call Time]
  id: [Call ID]
  caller: [Caller ID, From, Caller]
  agent: [Destination, To]
  outcome: [Status]
  wait: [Ringing]
  duration: [Talking]
  direction: [Direction]
optional: [id, direction]
unanswered: {outcome: unanswered|not answered|missed}
extract:
  agent: '\((?P<name>\d+)\)$'  # the extension, which outlasts a change of name
same_call: [caller]
legs_follow: true
machines_answer: true
rules:
  - {means: queue, when: {agent: '(Q|Queue|RG|Ring Group)\b.*\(\d+\)'}}
  - {means: queue, when: {outcome: waiting}}
  - {means: queue, when: {direction: Inbound Queue}, unless: {outcome: answered}}
  - {means: menu, when: {agent: '(IVR|Digital Receptionist|Auto ?Attendant|VM|VMail|Voice ?mail|Fax|EndCall)\b.*'}}
  - {means: outgoing, when: {direction: 'Outbound.*|Internal'}}
  - {means: agent, when: {direction: 'Inbound.*'}}
  - {means: outgoing, when: {caller: '.*\(\d{2,5}\)|\d{2,5}'}}
  - {means: agent}
