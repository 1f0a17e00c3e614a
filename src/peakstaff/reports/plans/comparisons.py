"""The tables that compare a plan with its alternatives and with other methods, as text for the page."""

import math
from collections.abc import Sequence

import numpy as np

from peakstaff.model.measure import WAITS
from peakstaff.model.week import span
from peakstaff.planning.plan import Plan
from peakstaff.planning.prospects.choices import Choice
from peakstaff.planning.recommend import RECOMMENDED
from peakstaff.planning.shifts.shift_plan import COVERING, ERLANG_COVERING, SHIFTS, ShiftPlan
from peakstaff.planning.steering.steered import STEERED, Steering
from peakstaff.reports.wording.days import per
from peakstaff.reports.wording.measures import (
    METHOD_NAMES,
    amount,
    chance_in_words,
    in_words,
    measure_name,
    rough_amount,
    with_range,
)
from peakstaff.reports.wording.numbers import change_in, figure

Rows = list[list[str]]  # the first is the header
WAYS = {SHIFTS: "Tuned shifts", COVERING: "Covering the table of people", ERLANG_COVERING: "Covering the Erlang table"}


def _heading(plan: Plan, measure: str | None = None) -> str:
    return measure_name(measure or plan.target.measure, plan.target.answer_within)


def other_measures(plan: Plan) -> list[str]:
    """Abandonment is no result where nobody was allowed to give up."""
    others = ["service_level", "customer_pod", "customer_wait"]
    others += ["abandon"] if all(trial.patience for trial in plan.forecasts.trials) else []
    return [name for name in others if name != plan.target.measure]


def _choices_table(plan: Plan, choices: Sequence[tuple[str, Choice]]) -> Rows:
    own, measure = plan.totals(plan.table), plan.target.measure
    chance = f"Chance of meeting {amount(measure, plan.target.value)}"
    table = [["Choice", f"Paid hours {per(own.days)}", "Change", "Expect", "Four in five land at", chance]]
    for name, choice in choices:
        paid, prospect = plan.totals(choice.table).paid, plan.doubted(choice.prospect)
        change = change_in(paid, own.paid)
        expected, low, high = (rough_amount(measure, each) for each in (prospect.expected, *prospect.usual_range))
        table.append([name, figure(paid), change, expected, f"{low} to {high}", chance_in_words(prospect.chance)])
    return table


def confidence_name(confidence: float | None, chosen: float | None) -> str:
    key = "On target on average" if confidence is None else f"`confidence: {100 * confidence:g}%`"
    return f"{key} (this plan)" if confidence == chosen else key


def chances_table(plan: Plan) -> Rows:
    chosen, choices = plan.recommendation.goal.confidence, plan.recommendation.choices.by_confidence
    return _choices_table(plan, [(confidence_name(each.goal.confidence, chosen), each) for each in choices])


def steering_table(plan: Plan, steering: Steering) -> Rows:
    """At the plan's own confidence, or without one, also at nine in ten."""
    confidence, named = plan.recommendation.goal.confidence, []
    for fixed, steered in zip(plan.recommendation.choices.by_confidence, steering.by_confidence, strict=True):
        if (own := fixed.goal.confidence) in (confidence, confidence or 0.9):
            key = "" if own is None else f", `confidence: {100 * own:g}%`"
            named += [(f"Not steered{key}", fixed), (f"Steered{key}", steered)]
    return _choices_table(plan, named)


def steering_in_words(plan: Plan, steering: Steering) -> list[str]:
    goal, moves, measure = plan.recommendation.goal, np.abs(steering.moves), plan.target.measure
    size = f", by {figure(moves[moves > 0].mean())} on average" if moves.any() else ""
    sentences = [
        f"Steering means comparing arrivals with the forecast, as `peakstaff track` does, and "
        f"moving up to {goal.flex:.0%} "
        f"of the people, to the nearest one, with {span(goal.notice)} of notice. In the test, the number serving "
        f"differed from the plan in {np.mean(moves > 0):.0%} of the intervals{size}."
    ]
    if (plans := plan.scores[STEERED].row["plans"]) > 1:
        fixed, steered = (plan.ordinary_scores[method].mean_miss for method in (RECOMMENDED, STEERED))
        misses = [span(each) if measure in WAITS else f"{100 * each:.2g} points" for each in (fixed, steered)]
        sentences.append(
            f"Its {plans} plans missed the target by {misses[0]} on average, and by {misses[1]} when steered."
        )
    return sentences


def changes_table(plan: Plan) -> Rows:
    choices, measure = plan.recommendation.choices, plan.target.measure
    named = [
        ("This plan", choices.own),
        ("One person fewer serving, at all times", choices.one_fewer),
        ("One person more serving, at all times", choices.one_more),
        *((f"A target of {amount(measure, each.goal.target.value)}", each) for each in choices.by_target),
    ]
    return _choices_table(plan, [*named, *([("No `max_servers`", choices.uncapped)] if choices.uncapped else [])])


def against_erlang(plan: Plan) -> str:
    """Why the plan differs from the calculator that planners check it with."""
    demand, recommendation = plan.forecasts.final, plan.recommendation
    ours, theirs = (plan.totals(table) for table in (plan.table, recommendation.final["erlang"].unlimited()))
    if demand.is_deferred:
        return (
            f"An Erlang calculator would do the work as it comes, in {figure(theirs.serving)} hours {per(ours.days)}, "
            "and miss what comes while you are closed. "
            f"This plan spreads all of it over the time allowed, in {figure(ours.serving)}."
        )
    goal, z = recommendation.goal, float(demand.z.mean())
    unlimited = plan.table.unlimited().servers
    carries_over = demand.service.mean > np.median(demand.intervals.lengths) / 4
    for_more = {
        f"arrivals bunch together {z:.1f} times as much as the random ones that it assumes": z > 1.15,
        "real days stray from any forecast": plan.forecasts.basis.is_real,
        "you asked for a higher chance of meeting the target": (goal.confidence or 0) > 0.5,
        "you set a floor under the people serving": bool((plan.table.servers > unlimited).any()),
    }
    for_fewer = {
        "it rounds every interval up to the target, where the plan meets it over the whole period": True,
        "arrivals come more evenly than the random ones that it assumes": z < 0.85,
        "you set a limit on the people serving": bool((plan.table.servers < unlimited).any()),
    }
    reasons = for_more if ours.serving > theirs.serving else for_fewer
    because = [reason for reason, holds in reasons.items() if holds]
    if carries_over or not because:
        because.append("work and queues carry over from one interval to the next")
    expected = in_words(plan.target, rough_amount(plan.target.measure, recommendation.by_erlang.expected))
    return (
        f"An Erlang calculator, given the same forecast and handle times, asks for {figure(theirs.serving)} hours of "
        f"serving {per(ours.days)}, and this plan for {figure(ours.serving)}. With the calculator's numbers, expect "
        f"{expected}. The calculator differs because {', and because '.join(because)}."
    )


def covering_table(plan: Plan, shifts: ShiftPlan) -> Rows:
    tuned, measure = plan.shift_costs[SHIFTS], plan.target.measure
    period, tested = per(tuned.totals.days), ["In the test", "Paid hours a day in the test"]
    table = [["Shifts", f"Paid hours {period}", f"Cost {period}", "Against tuned", "Expect", *tested]]
    for method, own in plan.shift_costs.items():
        more = f"{own.cost / tuned.cost - 1:+.1%}" if method != SHIFTS and tuned.cost else ""
        score = shifts.scores[method]
        expected, result = (
            rough_amount(measure, shifts.prospects[method].expected),
            amount(measure, score.ordinary.achieved.value),
        )
        paid = figure(score.paid_hours + score.overtime_hours)
        table.append([WAYS[method], figure(own.totals.paid), figure(own.cost), more, expected, result, paid])
    return table if shifts.roster.rules.has_costs else [row[:2] + row[3:] for row in table]


def methods_table(plan: Plan) -> Rows:
    table = [
        ["Method", _heading(plan), "Paid hours a day", "Hours serving a day", "Hours serving, if exactly on target"]
    ]
    for method, score in plan.scores.items():
        hours = (plan.paid_hours(method), score.row["staff_hours"], score.row["hours_at_target"])
        result = with_range(plan.target.measure, *score.ordinary.achieved)
        table.append([METHOD_NAMES[method], result, *(figure(each) if math.isfinite(each) else "" for each in hours)])
    return table


def measures_table(plan: Plan) -> Rows:
    measures = other_measures(plan)
    surges = [f"{_heading(plan)}, with surges"] if plan.scores[plan.method].without_surges else []
    table = [["Method", *(_heading(plan, name) for name in measures), "Days on target", *surges]]
    for method, score in plan.scores.items():
        row, with_surges = score.ordinary.row, [amount(plan.target.measure, score.achieved.value)] * len(surges)
        share = f"{row['days_on_target']:.0%}" if math.isfinite(row["days_on_target"]) else ""
        table.append([METHOD_NAMES[method], *(amount(name, row[name]) for name in measures), share, *with_surges])
    return table


def single_plan_sentence(plan: Plan) -> str:
    row = plan.ordinary_scores[plan.method].row
    if math.isnan(row["plan_low"]):
        return ""
    low, high = (amount(plan.target.measure, row[end]) for end in ("plan_low", "plan_high"))
    return f"Four in five of those {row['plans']} past plans gave between {low} and {high}."
