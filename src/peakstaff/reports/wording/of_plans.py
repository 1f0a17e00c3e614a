"""The sentence for each kind of notice about a plan's staffing."""

from collections.abc import Sequence

import numpy as np

from peakstaff.model.notation import counted
from peakstaff.model.system import Target
from peakstaff.model.week import span
from peakstaff.reports.wording.days import day_and_time
from peakstaff.reports.wording.measures import amount, goal_in_words
from peakstaff.reports.wording.template import Sentences


def _low_service_level(target: Target) -> str:
    return (
        f"This plans for {goal_in_words(target)}, so most wait longer. If only {amount(target.measure, target.value)} "
        f"may wait that long, write `target: {100 * (1 - target.value):g}/{target.answer_within:g}` alone."
    )


def _high_share_of_misses(target: Target) -> str:
    return (
        f"This plans for {goal_in_words(target)}, which is not a service level. For "
        f"{amount(target.measure, target.value)} served within {span(target.answer_within)}, write "
        f"`target: {100 * target.value:g}/{target.answer_within:g}` and remove `alpha`."
    )


def _gaps_in_arrivals(gaps: Sequence[tuple[np.datetime64, np.datetime64]]) -> str:
    start, end = map(day_and_time, gaps[0])
    others = f" and in {counted(len(gaps) - 1, 'later gap')}" if gaps[1:] else ""
    return f"The file has no arrivals from {start} to {end}{others}. That time is taken as unknown."


SENTENCES: Sentences = {
    "low service level": _low_service_level,
    "high share of misses": _high_share_of_misses,
    "low volume": "`volume` cuts demand to {volume:.0%}; for growth by that much, write +{volume:.0%}.",
    "volume": "Demand is multiplied by {volume:g}, in the plan and in the backtest.",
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
    "queue absent": "No rows were found in the file, so nobody is taken to have come.",
    "other dates": "The file has {days:count day} outside the plan's dates, which are left out.",
    "still filling": "The interval from {start:clock} seems to be still filling, so it is left out.",
    "arrivals end early": "The arrivals end at {end:moment}, well before `now`. "
    "The time since then is taken as unknown.",
    "stray arrivals": "A few arrivals at {time:moment} lie long after the rest, and are left out.",
    "gaps in arrivals": _gaps_in_arrivals,
    "out of reach": "No plan was found that gives {target:goal}, even with many more people.",
    "out of reach while closed": "No staffing gives {target:goal}, because work that comes while you are closed cannot "
    "be served in time. This plan comes close to the best possible. Allow more time, or set `closed_hours: skip`.",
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
    "out of reach within limits": "No staffing was found that gives {target:goal} within your `max_servers`.",
    "others' agents": "The model could not be held against your real waits, as the same agents also do other "
    "kinds of work.",
    "roster for later dates": "The roster is for later dates, so each weekday is replayed as its date with the median "
    "hours.",
    "roster has gaps": "The roster has nobody in {count} open interval(s), the first being {day} {start:clock}.",
    "shifts out of reach": "Under these rules, no shifts were found that give {target:goal}. "
    "These cover what they can of the table.",
    "no separate shifts": "Under these rules, not every queue could have shifts of its own. "
    "So the plan is not compared with separate teams.",
    "shared limit": "The groups share your limit of {limit:,} serving at once. The plan counts on each keeping to its "
    "part, which groups.csv gives for each interval.",
    "shifts on the eve": "The shifts of {day} are listed because they cover the first morning. "
    "Hours are counted only within the planned dates.",
    "worst time of day": "In the backtest, the shifts did worst from {start:clock}, with {result:goal}.",
    "few tunings": "To stay quick, the backtest tunes the shifts for {tunings} of its {plans} plans. "
    "Each of the others has shifts of its own, with the latest tuning before it.",
}
