name: Asterisk queue_log
checked_against: documentation
rows: events
headings:
  - [time, callid, queuename, agent, event, data1, data2, data3, data4, data5]
  - [number, time, callid, queuename, agent, event, data1, data2, data3, data4, data5]
columns:
  time: [time, time_id, datetime, timestamp, created, calldate, date]
  id: [callid, uniqueid]
  queue: [queuename, queue, qname]
  agent: [agent, qagent, member]
  event: [event, verb, qevent]
  data1: [data1, arg1, info1]
  data2: [data2, arg2, info2]
  data3: [data3, arg3, info3]
  data4: [data4, arg4, info4]
optional: [queue, agent, data1, data2, data3, data4]
recognised_by:
  event: ENTERQUEUE|COMPLETE(AGENT|CALLER)|QUEUESTART|CONFIGRELOAD|ADDMEMBER|AGENT(CALLBACK)?LOGIN|RINGNOANSWER
duration_unit: s
extract:
  agent: '^(?:[A-Za-z0-9]+/)?(?P<name>[^@]+)'  # SIP/101, Agent/101 and Local/101@from-queue/n are one agent
rules:
  - {means: enter, when: {event: ENTERQUEUE}}
  - {means: answer, when: {event: CONNECT}, takes: {wait: data1}}
  - {means: finish, when: {event: COMPLETE(AGENT|CALLER)}, takes: {duration: data2}}
  - {means: finish, when: {event: ATTENDEDTRANSFER, data1: LINK}}  # its times stand one place further on
  - {means: finish, when: {event: (BLIND|ATTENDED)?TRANSFER}, takes: {duration: data4}}
  - {means: leave, when: {event: ABANDON|EXITWITHTIMEOUT|EXITEMPTY|WITHDRAW}, takes: {wait: data3}}
  - {means: leave, when: {event: EXITWITHKEY}, takes: {wait: data4}}
  - {means: leave, when: {event: AGENTDUMP|SYSCOMPAT|LEAVEEMPTY}}
  - {means: outgoing, when: {event: CALLOUTBOUND|.*OUTGOING.*|OUTBOUND.*}}
  - {means: paused_login, when: {event: ADDMEMBER, data1: PAUSED}}
  - {means: login, when: {event: ADDMEMBER|AGENT(CALLBACK)?LOGIN}}
  - {means: logout, when: {event: REMOVEMEMBER|AGENT(CALLBACK)?LOGOFF}}
  - {means: pause, when: {event: PAUSE(ALL)?}}
  - {means: resume, when: {event: UNPAUSE(ALL)?}}
