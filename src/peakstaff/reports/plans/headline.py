"""A plan's answer in a few sentences. The page, the workbook and the terminal all start with them."""

from collections.abc import Sequence
from dataclasses import dataclass

from peakstaff.model.notation import counted
from peakstaff.model.week import HOUR
from peakstaff.planning.backtest import ROSTER
from peakstaff.planning.demand.expected import Basis
from peakstaff.planning.plan import Plan
from peakstaff.planning.shifts.shift_plan import COVERING, SHIFTS
from peakstaff.planning.totals import Totals
from peakstaff.planning.verdict import Verdict, judge
from peakstaff.reports.wording.days import dates_in_words, per
from peakstaff.reports.wording.measures import amount, goal_in_words
from peakstaff.reports.wording.numbers import figure
from peakstaff.shifts.roster import ShiftRoster

_DAYS = {
    Basis.HELD_OUT: "that it had not seen",
    Basis.TRAINING: "that it had learned from",
    Basis.SIMULATED: "simulated from your forecast",
}
_VERDICTS = {
    Verdict.MEETS: "on target",
    Verdict.BEATS: "better than the target",
    Verdict.MISSES: "short of the target",
    Verdict.UNKNOWN: "too uncertain to judge",
}


@dataclass(frozen=True)
class Headline:
    sentences: list[str]
    verdict: Verdict


def _result(plan: Plan, method: str) -> tuple[str, Verdict]:
    score = plan.scores[method]
    value, low, high = (amount(plan.target.measure, each) for each in score.achieved)
    likely = "" if low in ("unknown", high) else f" (likely {low} to {high})"
    return f"{value}{likely}", judge(plan.target, score.achieved, len(score.days))


def _hours_of_table(own: Totals, shrinkage: float) -> str:
    if not shrinkage:
        return "No shrinkage is set, so every paid hour serves customers, with none for breaks, training or absence."
    return (
        f"Of those hours, {figure(own.serving)} serve customers. The rest allow for {100 * shrinkage:g}% "
        "shrinkage (breaks, training and absence) in whole people."
    )


def _hours_of_shifts(roster: ShiftRoster, shrinkage: float) -> str:
    paid_breaks = roster.paid_break_share
    breaks = [each for kind in roster.rules.types for each in kind.breaks]
    unpaid = " Unpaid breaks are scheduled, and are not paid time." if any(not each.paid for each in breaks) else ""
    given = f"{100 * shrinkage:g}% shrinkage"
    if not paid_breaks:
        rest = f"Your {given} allows for training, absence and any paid breaks." if shrinkage else ""
        return (rest or "No shrinkage is set, so nothing is allowed for paid breaks, training or absence.") + unpaid
    scheduled = f"Paid breaks are scheduled in the shifts and take {paid_breaks:.1%} of paid time."
    if not shrinkage:
        return f"{scheduled} No shrinkage is set, so nothing is allowed for training or absence.{unpaid}"
    if shrinkage <= paid_breaks:
        return f"{scheduled} That uses up your {given}, so nothing is left for training or absence.{unpaid}"
    left = shrinkage - paid_breaks
    return f"{scheduled} They count towards your {given}; the other {left:.1%} allows for training and absence.{unpaid}"


def _of_own_roster(plan: Plan) -> str:
    result, verdict = _result(plan, ROSTER)
    return (
        f"On the same days, your roster gave {result}, which is {_VERDICTS[verdict]}. "
        f"It has {figure(plan.paid_hours(ROSTER))} paid hours a day, against {figure(plan.paid_hours(plan.method))}."
    )


def headline(plan: Plan) -> Headline:
    """Of the shifts if the plan has them, and else of its table."""
    employment, own = plan.employment, plan.totals(plan.table.servers)
    hours, in_shifts = _hours_of_table(own, employment.shrinkage), ""
    if plan.shifts:
        costs = plan.shift_costs
        own, in_shifts = costs[SHIFTS].totals, f" in {counted(round(costs[SHIFTS].shifts), 'shift')}"
        hours = (
            f"Shifts that plainly cover the table of people would take {figure(costs[COVERING].totals.paid)}. "
            + _hours_of_shifts(plan.shifts.roster, employment.shrinkage)
        )
    result, verdict = _result(plan, plan.method)
    when = dates_in_words(plan.forecasts.planned_names)
    dates = when and f" {'from' if len(plan.forecasts.planned_days) > 1 else 'on'} {when}"
    answer = (
        f"For {goal_in_words(plan.target)}{dates}, roster {figure(own.paid)} paid hours {per(own.days)}{in_shifts} "
        f"({figure(own.full_time_equivalents)} full-time equivalents at {employment.full_time / HOUR:g} hours a week); "
        f"the backtest came out {_VERDICTS[verdict]}."
    )
    days = counted(len(plan.scores[plan.method].days), "day")
    evidence = f"On {days} {_DAYS[plan.forecasts.basis]}, this way of planning gave {result}."
    return Headline([answer, hours, evidence, *([_of_own_roster(plan)] if ROSTER in plan.scores else [])], verdict)


def answer_lines(plans: Sequence[Plan]) -> list[str]:
    return [sentence for plan in plans for sentence in headline(plan).sentences]
