"""A plan's answer in a few sentences. The page, the workbook and the terminal all start with them."""

from collections.abc import Sequence
from dataclasses import dataclass

from peakstaff.calibration import error_scale
from peakstaff.model.notation import counted
from peakstaff.model.week import HOUR
from peakstaff.planning.backtest import ROSTER
from peakstaff.planning.demand.expected import Basis, Forecasts
from peakstaff.planning.observed.check import Check
from peakstaff.planning.plan import Plan
from peakstaff.planning.shifts.shift_plan import COVERING, SHIFTS
from peakstaff.planning.totals import Employment, Totals
from peakstaff.planning.verdict import Verdict, judge
from peakstaff.reports.wording.days import dates_in_words, per
from peakstaff.reports.wording.measures import amount, chance_in_words, in_words, rough_amount
from peakstaff.reports.wording.numbers import figure
from peakstaff.shifts.roster import ShiftRoster

TESTS = {
    Basis.HELD_OUT: "Tested on your last {days}, without seeing them first, plans made in this way gave",
    Basis.TRAINING: "Tested on {days} that it had learned from, a plan made in this way gave",
    Basis.SIMULATED: "Tested on {days} simulated from your forecast, it gave",
}
_VERDICTS = {
    Verdict.MEETS: "which is on target",
    Verdict.BEATS: "which is better than the target",
    Verdict.MISSES: "which is short of the target",
    Verdict.UNKNOWN: "but the days differed too much, or were too few, to tell whether that is on target",
}


@dataclass(frozen=True)
class Headline:
    sentences: list[str]
    is_worrying: bool  # the plan is expected to miss its target, or the model does not fit


def expectation(plan: Plan) -> str:
    prospect, measure = plan.prospect, plan.target.measure
    expected, low, high = (rough_amount(measure, each) for each in (prospect.expected, *prospect.usual_range))
    opening = "Expect" if plan.forecasts.basis.is_real else "If your forecast is right, expect"
    days = " on ordinary days" if plan.forecasts.surges else ""
    usual = "close to that" if low == high else f"between {low} and {high}"
    return (
        f"{opening} {in_words(plan.target, expected)}{days}. Four plans in five like this one land {usual}. "
        f"The chance of meeting your target of {amount(measure, plan.target.value)} is "
        f"{chance_in_words(prospect.chance)}."
    )


def result_in_test(plan: Plan, method: str) -> str:
    score, measure = plan.scores[method], plan.target.measure
    verdict = judge(plan.target, score.ordinary.achieved, len(score.days))
    judged = f"{amount(measure, score.ordinary.achieved.value)}, {_VERDICTS[verdict]}."
    if not score.without_surges:
        return judged
    return f"{judged} That leaves out the days of a surge; with them it was {amount(measure, score.achieved.value)}."


def _of_cap(plan: Plan) -> str:
    choices, measure = plan.recommendation.choices, plan.target.measure
    assert choices.uncapped
    rows, free = plan.forecasts.final.planned, choices.uncapped.table.servers
    cut = counted(int((free > plan.table.servers)[rows].sum()), "interval")
    without, within = (rough_amount(measure, each.prospect.expected) for each in (choices.uncapped, choices.own))
    return (
        f"Your limit of {plan.recommendation.goal.max_servers:,} serving at once cuts {cut} short, "
        f"the busiest of which needs {free[rows].max():,}. "
        f"Without the limit you could expect {without} in place of {within}."
    )


def hours_of_table(own: Totals, shrinkage: float) -> str:
    if not shrinkage:
        return "No shrinkage is set, so every paid hour serves customers, with none for breaks, training or absence."
    return (
        f"Of those hours, {figure(own.serving)} serve customers. The rest allow for {100 * shrinkage:g}% "
        "shrinkage (breaks, training and absence) in whole people."
    )


def hours_of_shifts(roster: ShiftRoster, shrinkage: float) -> str:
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


def of_measured_shrinkage(share: str, roster: ShiftRoster | None) -> str:
    breaks = " Scheduled breaks count towards it." if roster and roster.paid_break_share else ""
    return (
        f"Those hours allow for the {share} of their time at work for which people "
        "were unavailable in your "
        f"file.{breaks} Leave and absence come on top; to include them, set `shrinkage` to the whole share."
    )


def of_check(check: Check) -> str:
    found, measure = check.comparison, check.comparison.target.measure
    modelled, had = in_words(found.target, amount(measure, found.modelled)), amount(measure, found.target.value)
    if check.fits:
        return f"The model was held against your real waits: with your people it gave {modelled}, and you had {had}."
    why = f"With your real calls and people it gave {modelled}, but you had {had}."
    if not check.disagrees:
        why = f"The handle time in `service` is only {check.service_ratio:.0%} of the one in your file."
    return (
        f"The model does not fit your centre, so this plan is less certain and its range is wider. {why} "
        "Check the handle time, the patience, and whether everyone takes every call."
    )


def _of_own_roster(plan: Plan) -> str:
    days = counted(len(plan.scores[ROSTER].days), "day")
    theirs, ours = figure(plan.paid_hours(ROSTER)), figure(plan.paid_hours_beside_roster)
    return (
        f"On {days} of that test, your own roster gave {result_in_test(plan, ROSTER)} "
        f"It has {theirs} paid hours a day, against {ours}."
    )


def to_roster(forecasts: Forecasts, own: Totals, in_shifts: str, employment: Employment) -> str:
    when = dates_in_words(forecasts.planned_names)
    dates = when and f" {'from' if len(forecasts.planned_days) > 1 else 'on'} {when}"
    return (
        f"For that, roster {figure(own.paid)} paid hours {per(own.days)}{in_shifts}{dates} "
        f"({figure(own.full_time_equivalents)} full-time equivalents at {employment.full_time / HOUR:g} hours a week)."
    )


def _cost(plan: Plan) -> list[str]:
    employment, own = plan.employment, plan.totals(plan.table)
    hours, in_shifts = hours_of_table(own, plan.shrinkage), ""
    if plan.shifts:
        costs = plan.shift_costs
        own, in_shifts = costs[SHIFTS].totals, f" in {counted(round(costs[SHIFTS].shifts), 'shift')}"
        hours = (
            f"Shifts that plainly cover the table of people would take {figure(costs[COVERING].totals.paid)}. "
            + hours_of_shifts(plan.shifts.roster, plan.shrinkage)
        )
    if employment.shrinkage is None and plan.shrinkage:
        hours = of_measured_shrinkage(f"{plan.shrinkage:.0%}", plan.shifts.roster if plan.shifts else None)
    return [to_roster(plan.forecasts, own, in_shifts, employment), hours]


def falls_short(plan: Plan) -> bool:
    return plan.target.shortfall(plan.prospect.expected) > error_scale.tolerance(plan.target)


def headline(plan: Plan) -> Headline:
    """Of the shifts if the plan has them, and else of its table."""
    test = TESTS[plan.forecasts.basis].format(days=counted(len(plan.scores[plan.method].days), "day"))
    sentences = [expectation(plan), *_cost(plan)]
    if plan.check:
        sentences.insert(len(sentences) if plan.check.fits else 1, of_check(plan.check))
    if plan.recommendation.choices.uncapped:
        sentences.append(_of_cap(plan))
    sentences.append(f"{test} {result_in_test(plan, plan.method)}")
    if ROSTER in plan.scores:
        sentences.append(_of_own_roster(plan))
    return Headline(sentences, falls_short(plan) or bool(plan.check and not plan.check.fits))


def answer_lines(plans: Sequence[Plan]) -> list[str]:
    return [sentence for plan in plans for sentence in headline(plan).sentences]
