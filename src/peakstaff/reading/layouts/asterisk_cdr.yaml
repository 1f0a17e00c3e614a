name: Asterisk call detail records
checked_against: documentation and excerpts of real files
rows: legs
headings:  # of cdr_csv, and of cdr_custom as it is shipped
  - [accountcode, src, dst, dcontext, clid, channel, dstchannel, lastapp, lastdata, start, answer, end, duration, billsec,
    disposition, amaflags, [uniqueid], [userfield], [peeraccount, linkedid, sequence]]
  - [clid, src, dst, dcontext, channel, dstchannel, lastapp, lastdata, start, answer, end, duration, billsec,
    disposition, amaflags, accountcode, uniqueid, userfield, sequence]
shapes: {uniqueid: '.*\d\.\d.*'}
columns:
  time: [start, calldate]
  id: [linkedid, uniqueid]
  instant: [uniqueid, linkedid]
  caller: [channel]
  agent: [dstchannel]
  duration: [billsec]
  length: [duration]
  outcome: [disposition]
  from: [src]
  to: [dst]
  context: [dcontext]
  application: [lastapp]
  arguments: [lastdata]
optional: [id, instant, arguments]
may_be_in_gmt: true
recognised_by: {outcome: ANSWERED|NO ANSWER|BUSY|FAILED|CONGESTION|CANCEL}
duration_unit: s
unanswered: {outcome: NO ANSWER|BUSY|FAILED|CONGESTION|CANCEL}
extract:
  agent: '^(?:[A-Za-z0-9]+/)?(?P<name>[^@]+?)(?:@.*|-[0-9a-f]+)?$'  # SIP/101-0000002a is agent 101
  queue: '^(?P<name>[^,|]+)'
same_call: [caller, from]
handed_on: '^(?P<name>Local/.*);[12]$'
rules:
  - {means: queue, when: {application: Queue, agent: ''}, takes: {queue: arguments}}
  - {means: agent, when: {application: Queue}, takes: {queue: arguments}}
  - {means: outgoing, when: {context: 'from-internal|.*out(bound|going).*'}, unless: {caller: 'Local/.*'}}
  - {means: outgoing, when: {from: '\d{2,5}', to: '\+?\d{7,}'}, unless: {context: '.*(trunk|pstn|incoming|inbound).*'}}
  - {means: outgoing, when: {caller: '(PJ)?SIP/\d{2,5}-.*'}, unless: {context: '.*(trunk|pstn|incoming|inbound|did|ext-).*'}}
  - {means: missed, when: {application: VoiceMail}, unless: {agent: ''}}
  - {means: menu, when: {agent: '', outcome: ANSWERED}, unless: {application: Dial}}
  - {means: agent}
