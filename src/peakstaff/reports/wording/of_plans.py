"""The sentence for each kind of notice about a plan's staffing."""

from peakstaff.reports.wording.template import Sentences

SENTENCES: Sentences = {
    "rehearsals": "Extra people for demand that differs from the forecast are judged from {days} of your past days, "
    "planned as they could have been then and replayed.",
    "few rehearsals": "Your history is short, and has {days:count day} to show how far plans miss. "
    "The expected result and its range rest partly on what is usual elsewhere.",
    "nothing to steer by": "`flex` is not tried: your file is a forecast, so there are no past days "
    "that strayed from it.",
    "no waits": "The model could not be held against your real results. A column of waits or service level, "
    "and one of agents, would allow it.",
    "no presence": "The model could not be held against your real results. A column of agents (`columns.agent`), "
    "or a `roster` of past dates, would allow it.",
    "little shrinkage": "Your `shrinkage` of {given:.0%} is less than the {measured:.0%} of their "
    "time at work for which "
    "people were unavailable in your file, before any leave or absence. Expect worse than this plan says, or raise it.",
    "queue absent": "The file has no row of the queue {queue!r}, so nobody is taken to have come to it.",
    "other dates": "The file has {days:count day} outside the plan's dates, which are left out.",
    "still filling": "The interval from {start:clock} seems to be still filling, so it is left out.",
    "arrivals end early": "The arrivals end at {end}, well before `now`. The time since then is taken as unknown.",
    "out of reach": "No plan was found that gives {target:goal}, even with many more people.",
    "out of reach while closed": "No staffing gives {target:goal}, because work that comes while you are closed cannot "
    "be answered in time. This plan comes close to the best possible. Allow more time, or set `closed_hours: skip`.",
    "queues pooled": "Your file has several queues ({names:few}), and they were planned as one team that takes "
    "them all. That needs {pooled:,.0f} hours of serving {days:per}; separate teams would need about {separate:,.0f}. "
    "To plan each queue, name them under `queues`, or with `--queue`.",
    "concurrency": "An agent holds up to {chats} conversations at once. The handle time is taken as one "
    "conversation's, from start to end, and as the same however many are held.",
    "closed hours count": "Work that comes while you are closed waits for the next opening, and those hours count as "
    "waiting. To count opening hours alone, set `closed_hours: skip`.",
    "closed hours skipped": "Work that comes while you are closed waits for the next opening. Only opening hours count "
    "as waiting, so a time limit of a day is 24 of them.",
    "borrowed": "It has too few arrivals to fit. Its volume is its own, but its hours, shape, burstiness and any "
    "fitted handle time and patience are those of all queues like it.",
    "queues left out": "{rows:,} rows are not planned, as they are of queues that the plan does not name: {names:few}.",
    "teams capped": "Your limit of {most:,} serving at once cuts {intervals:count interval} short.",
    "out of reach in teams": "No staffing was found that gives {target:goal} within the groups' limits.",
    "others' agents": "The model could not be held against your real waits, as the same agents also do other "
    "kinds of work.",
    "roster for later dates": "The roster is for later dates, so each weekday is replayed as its date with the median "
    "hours.",
    "roster has gaps": "The roster has nobody in {count} open interval(s), the first being {day} {start:clock}.",
    "shifts out of reach": "Under these rules, no shifts were found that give {target:goal}. "
    "These cover what they can of the table.",
    "shifts on the eve": "The shifts of {day} are listed because they cover the first morning. "
    "Hours are counted only within the planned dates.",
    "worst time of day": "In the backtest, the shifts did worst from {start:clock}, with {result:goal}.",
    "few tunings": "To stay quick, the backtest tunes the shifts for {tunings} of its {plans} plans. "
    "Each of the others has shifts of its own, with the latest tuning before it.",
}
