"""How a plan is doing and what to do about it, in a planner's words."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.model.notation import counted
from peakstaff.model.week import HOUR, clock, span
from peakstaff.planning.prospects.response import Prospect
from peakstaff.planning.shifts.shift_plan import SHIFTS
from peakstaff.planning.steering.tracking import Followed, Gap, Outlook, Tracking
from peakstaff.reports.wording.days import day_heading
from peakstaff.reports.wording.measures import amount, in_words, rough_amount
from peakstaff.reports.wording.numbers import figure

COLUMNS = ["date", "start", "forecast", "arrivals", "updated", "people", "people_needed"]
MOST_MOVES = 4  # in a day's advice


@dataclass(frozen=True)
class Advice:
    arrivals: list[str]
    results: list[str]
    actions: list[str]
    soon: list[str]  # what to expect
    later: list[str]

    @property
    def lines(self) -> list[str]:
        return [*self.arrivals, *self.results, *self.actions, *self.soon, *self.later]


def tracking_table(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(start=rows["start"].map(clock))[COLUMNS].round(2)


def day_name(date: str) -> str:
    return " ".join(day_heading(date))


def moment(followed: Followed) -> str:
    now = next(iter(followed.queues.values())).now
    date = now.astype("datetime64[D]")
    return f"{day_name(str(date))} {clock((now - date).astype(float))}"


def _against_forecast(gap: Gap) -> str:
    side = (
        f"{abs(gap.ratio - 1):.0%} {'above' if gap.ratio > 1 else 'below'}"
        if abs(gap.ratio - 1) >= 0.005
        else "right on"
    )
    chance = "more than chance" if gap.is_beyond_chance else "within chance"
    return f"{gap.came:,.0f} came, {side} the forecast of {gap.planned:,.0f}. That is {chance}."


def _arrivals(tracking: Tracking) -> list[str]:
    dates = tracking.rows.dropna(subset="arrivals")["date"].unique()
    is_today = not len(dates) or dates[-1] == str(tracking.now.astype("datetime64[D]"))
    latest = f"{'Today' if is_today else f'On {day_name(dates[-1])},'} {_against_forecast(tracking.latest_day)}"
    if tracking.arrivals.planned <= tracking.latest_day.planned:
        return [latest]
    return [latest, f"Since {day_name(dates[0])}, {_against_forecast(tracking.arrivals)}"]


def _results(tracking: Tracking) -> list[str]:
    sentences, target = [], tracking.plan.target
    if gap := tracking.handle_time:
        chance = "more than chance" if gap.is_beyond_chance else "within chance"
        sentences.append(
            f"The handle time is {span(gap.came)}, against {span(gap.planned)} in the plan. That is {chance}."
        )
    known = {name: above / below for name, (above, below) in tracking.results.items() if below}
    for measure in (
        name for name in dict.fromkeys([target.measure, "service_level", "customer_wait"]) if name in known
    ):
        had = in_words(replace(tracking.counted_by, measure=measure), amount(measure, known[measure]))
        planned = rough_amount(measure, tracking.plan.prospect.means[measure])
        sentences.append(f"So far you have {had}, against {planned} in the plan.")
    return sentences


def _moves(rows: pd.DataFrame) -> list[tuple[float, float, int]]:
    """Stretches with their start, end and people to add. Like neighbours are joined until there are few."""
    more = (rows["people_needed"] - rows["people"]).astype(float)
    stretches = [
        (start, end, change * (end - start))
        for start, end, change in zip(rows["start"], rows["end"], more, strict=True)
    ]

    def people(stretch: tuple[float, float, float]) -> float:
        return stretch[2] / (stretch[1] - stretch[0])

    def lost_by_joining(place: int) -> float:
        first, second = stretches[place : place + 2]
        lengths = first[1] - first[0], second[1] - second[0]
        if first[1] != second[0]:
            return np.inf
        return (people(first) - people(second)) ** 2 * lengths[0] * lengths[1] / sum(lengths)

    while len(stretches) > 1:
        place = min(range(len(stretches) - 1), key=lost_by_joining)
        first, second = stretches[place : place + 2]
        is_many = sum(round(people(each)) != 0 for each in stretches) > MOST_MOVES
        if lost_by_joining(place) == np.inf or not (is_many or round(people(first)) == round(people(second))):
            break
        stretches[place : place + 2] = [(first[0], second[1], first[2] + second[2])]
    return [(start, end, count) for start, end, total in stretches if (count := round(total / (end - start)))]


def _action(tracking: Tracking, outlook: Outlook) -> str:
    rows, today, goal = (
        tracking.rows[outlook.rows],
        tracking.now.astype("datetime64[D]"),
        tracking.plan.recommendation.goal,
    )
    date = rows["date"].iloc[0]
    when, now = (
        ("today" if date == str(today) else f"on {day_name(date)}"),
        (tracking.now - np.datetime64(date)).astype(float),
    )
    moves = [
        f"{abs(count)} {'more' if count > 0 else 'fewer'} {'person' if abs(count) == 1 else 'people'} "
        f"from {clock(max(start, now))} to {clock(end)}"
        for start, end, count in _moves(rows)
    ]
    if not moves:
        return f"Keep to the plan {when}."
    gaps = (tracking.latest_day, tracking.arrivals, tracking.handle_time)
    changes = "; ".join(moves) + (", against those on shift" if tracking.plan.method == SHIFTS else "")
    if not any(gap and gap.is_beyond_chance for gap in gaps):
        return f"Keep to the plan {when}: what differs is within chance. Following it closely would take {changes}."
    sentence = f"To stay on target {when}, you need {changes}."
    more = (rows["people_needed"] - rows["people"]).abs()
    if (
        goal.flex
        and ((more > goal.flex * rows["people"] + 0.5) | ((more > 0) & (rows["start"] < now + goal.notice))).any()
    ):
        return f"{sentence} Some of that is beyond your `flex`, or sooner than your `notice`."
    return sentence


def _with_and_without(tracking: Tracking, outlook: Outlook) -> str:
    target, rows = tracking.plan.target, tracking.rows[outlook.rows]
    planned, advised = (
        rough_amount(target.measure, each.expected) for each in (outlook.as_planned, outlook.as_advised)
    )
    if (rows["people"] == rows["people_needed"]).all():
        return f"expect {in_words(target, planned)}."
    return f"expect {in_words(target, advised)} with the people needed, and {planned} with those planned."


def _period_end(tracking: Tracking, outlook: Outlook) -> list[str]:
    measure = tracking.plan.target.measure
    above, below = tracking.results.get(measure, (0, 0))
    if not below or tracking.counted_by != tracking.plan.target:
        return []
    coming = tracking.rows["updated"].sum()

    def at_end(prospect: Prospect) -> list[str]:
        values = (prospect.expected, *prospect.usual_range)
        return [rough_amount(measure, (above + value * coming) / (below + coming)) for value in values]

    (planned, low, high), (advised, _, _) = at_end(outlook.as_planned), at_end(outlook.as_advised)
    other = f", or at {advised} with the people needed" if advised != planned else ""
    return [
        f"With what you have had so far, the period is likely to end at {planned} (between {low} and {high}){other}."
    ]


def _soon(tracking: Tracking) -> list[str]:
    if not tracking.next_day:
        return []
    is_today = tracking.rows[tracking.next_day.rows]["date"].iloc[0] == str(tracking.now.astype("datetime64[D]"))
    return [
        f"{'For the rest of today' if is_today else 'On that day'}, {_with_and_without(tracking, tracking.next_day)}"
    ]


def _later(tracking: Tracking) -> list[str]:
    if not (tracking.next_day and tracking.rest):
        return []
    rest, sentences = tracking.rows[tracking.rest.rows], []
    if len(later := rest[rest["date"] > tracking.rows[tracking.next_day.rows]["date"].iloc[0]]):
        ratio = later["updated"].sum() / later["forecast"].sum()
        hours = ((later["people_needed"] - later["people"]) * (later["end"] - later["start"])).sum() / HOUR
        needs = f"{figure(abs(hours))} {'more' if hours > 0 else 'fewer'} hours in all" if hours else "no change"
        whose = " in the groups that serve it" if tracking.plan.in_teams else ""
        sentences += [
            f"The {counted(later['date'].nunique(), 'later day')} should bring {ratio:.0%} of the "
            f"first forecast, which takes {needs}{whose}.",
            f"From now to the end of the plan, {_with_and_without(tracking, tracking.rest)}",
        ]
    return [*sentences, *_period_end(tracking, tracking.rest)]


def advice(followed: Followed) -> Advice:
    def named(parts: Mapping[str, Tracking], words: Callable[[Tracking], list[str]]) -> list[str]:
        return [f"{name}: {line}" if name else line for name, each in parts.items() for line in words(each)]

    actions = named(followed.groups, lambda each: [_action(each, each.next_day)] if each.next_day else [])
    arrivals, results, soon, later = (named(followed.queues, words) for words in (_arrivals, _results, _soon, _later))
    return Advice(arrivals, results, actions or ["The plan's dates are over."], soon, later)
