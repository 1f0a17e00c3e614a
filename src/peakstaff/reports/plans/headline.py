"""A plan's answer in a few sentences. The page, the workbook and the terminal all start with them."""

import datetime
from dataclasses import dataclass
from typing import Any

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.notation import counted
from peakstaff.model.system import Target
from peakstaff.model.week import HOUR
from peakstaff.planning.backtest import ROSTER, Backtest
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.recommend import RECOMMENDED
from peakstaff.planning.shifts.shift_plan import COVERING, SHIFTS, shifts_of
from peakstaff.planning.totals import Terms, Totals, planned_days, totals
from peakstaff.planning.verdict import Verdict, judge
from peakstaff.planning.wording import amount, goal_in_words
from peakstaff.reports.plans.shift_costs import paid_time_in_words, shift_costs

_DAYS = {
    "held-out days": "that it had not seen",
    "training days": "that it had learned from",
    "simulated days": "simulated from your forecast",
}
_VERDICTS = {
    Verdict.MEETS: "on target",
    Verdict.BEATS: "better than the target",
    Verdict.MISSES: "short of the target",
    Verdict.UNKNOWN: "too uncertain to judge",
}


@dataclass(frozen=True)
class Headline:
    answer: str
    evidence: str
    hours: str
    roster: str  # empty without one
    verdict: Verdict
    totals: Totals

    @property
    def sentences(self) -> list[str]:
        return [sentence for sentence in (self.answer, self.hours, self.evidence, self.roster) if sentence]


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 1):g}"


def day_and_month(date: datetime.date) -> str:
    """In English, where `strftime` would follow the locale."""
    months = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
    return f"{date.day} {months[date.month - 1]}"


def long_date(iso: str) -> str:
    date = datetime.date.fromisoformat(iso)
    return f"{day_and_month(date)} {date.year}"


def period(forecasts: Forecasts) -> str:
    """Empty for a forecast without dates."""
    first, last = (forecasts.final.day_names[kind] for kind in planned_days(forecasts.final)[[0, -1]])
    return " to ".join(map(long_date, dict.fromkeys([first, last]))) if first[0].isdigit() else ""


def _result(target: Target, row: dict[str, Any]) -> tuple[str, Verdict]:
    achieved = Estimate(row["achieved"], row["low"], row["high"])
    value, low, high = (amount(target.measure, each) for each in achieved)
    verdict = judge(target, achieved, row["days"])
    likely = "" if low in ("unknown", high) else f" (likely {low} to {high})"
    return f"{value}{likely}", verdict


def _hours_in_words(own: Totals, shrinkage: float) -> str:
    if not shrinkage:
        return "No shrinkage is set, so every paid hour serves customers, with none for breaks, training or absence."
    return (
        f"Of those hours, {figure(own.serving)} serve customers. The rest allow for {100 * shrinkage:g}% "
        "shrinkage (breaks, training and absence) in whole people."
    )


def headline(forecasts: Forecasts, backtest: Backtest, terms: Terms) -> Headline:
    """Of the shifts if the plan has them, and else of its table."""
    target, rows, when = backtest.target, backtest.table.set_index("method").to_dict("index"), period(forecasts)
    method, own = RECOMMENDED, totals(forecasts.final, backtest.alternatives[0].servers, terms)
    hours, in_shifts = _hours_in_words(own, terms.shrinkage), ""
    if shifts := shifts_of(backtest):
        costs = shift_costs(forecasts, shifts, terms)
        method, own, in_shifts = SHIFTS, costs[SHIFTS].totals, f" in {counted(round(costs[SHIFTS].shifts), 'shift')}"
        hours = (
            f"Shifts that plainly cover the table of people would take {figure(costs[COVERING].totals.paid)}. "
            + paid_time_in_words(shifts, terms.shrinkage)
        )
    result, verdict = _result(target, rows[method])
    dates = f" from {when}" if " to " in when else f" on {when}" if when else ""
    answer = (
        f"For {goal_in_words(target)}{dates}, roster {figure(own.paid)} paid hours {own.period}{in_shifts} "
        f"({figure(own.full_time_equivalents)} full-time equivalents at {terms.full_time / HOUR:g} hours a week); "
        f"the backtest came out {_VERDICTS[verdict]}."
    )
    days = counted(rows[method]["days"], "day")
    evidence = f"On {days} {_DAYS[forecasts.basis]}, this way of planning gave {result}."
    roster = ""
    if ROSTER in rows:
        theirs, ours = (figure(backtest.paid_hours(each, terms.shrinkage)) for each in (ROSTER, method))
        result, judged = _result(target, rows[ROSTER])
        roster = (
            f"On the same days, your roster gave {result}, which is {_VERDICTS[judged]}. "
            f"It has {theirs} paid hours a day, against {ours}."
        )
    return Headline(answer, evidence, hours, roster, verdict, own)
