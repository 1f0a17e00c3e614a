"""The tables that compare a plan with its alternatives and with other methods, as text for the page."""

import math

from peakstaff.planning.plan import Plan
from peakstaff.planning.shifts.shift_plan import COVERING, ERLANG_COVERING, SHIFTS, ShiftPlan
from peakstaff.reports.wording.days import per
from peakstaff.reports.wording.measures import METHOD_NAMES, amount, measure_name, with_range
from peakstaff.reports.wording.numbers import figure

Rows = list[list[str]]  # the first is the header
WAYS = {SHIFTS: "Tuned shifts", COVERING: "Covering the table of people", ERLANG_COVERING: "Covering the Erlang table"}
_CHANGES = {0: "This plan", -1: "One person fewer serving, at all times", 1: "One person more serving, at all times"}


def _heading(plan: Plan, measure: str | None = None) -> str:
    return measure_name(measure or plan.target.measure, plan.target.answer_within)


def other_measures(plan: Plan) -> list[str]:
    """Abandonment is no result where nobody was allowed to give up."""
    others = ["service_level", "customer_pod", "customer_wait"]
    others += ["abandon"] if all(trial.patience for trial in plan.forecasts.trials) else []
    return [name for name in others if name != plan.target.measure]


def alternatives_table(plan: Plan) -> Rows:
    target, own = plan.target, plan.totals(plan.table.servers)
    table = [["Choice", f"Paid hours {per(own.days)}", "Change", _heading(plan)]]
    for each in plan.backtest.alternatives:
        name = _CHANGES[each.extra] if each.target == target else f"Target {amount(target.measure, each.target.value)}"
        paid = plan.totals(each.servers).paid
        change = f"{'+' if paid > own.paid else '−'}{figure(abs(paid - own.paid))}" if paid != own.paid else ""
        table.append([name, figure(paid), change, amount(target.measure, each.achieved)])
    return table


def covering_table(plan: Plan, shifts: ShiftPlan) -> Rows:
    tuned = plan.shift_costs[SHIFTS]
    period, backtest = per(tuned.totals.days), [f"Backtest: {_heading(plan).lower()}", "Backtest: paid hours a day"]
    table = [["Shifts", f"Paid hours {period}", f"Cost {period}", "Against tuned", *backtest]]
    for method, own in plan.shift_costs.items():
        more = f"{own.cost / tuned.cost - 1:+.1%}" if method != SHIFTS and tuned.cost else ""
        score = shifts.scores[method]
        result = with_range(plan.target.measure, *score.achieved)
        table.append([WAYS[method], figure(own.totals.paid), figure(own.cost), more, result, figure(score.paid_hours)])
    return table if shifts.roster.rules.has_costs else [row[:2] + row[3:] for row in table]


def methods_table(plan: Plan) -> Rows:
    table = [
        ["Method", _heading(plan), "Paid hours a day", "Hours serving a day", "Hours serving, if exactly on target"]
    ]
    for method, score in plan.scores.items():
        hours = (plan.paid_hours(method), score.row["staff_hours"], score.row["hours_at_target"])
        result = with_range(plan.target.measure, *score.achieved)
        table.append([METHOD_NAMES[method], result, *(figure(each) if math.isfinite(each) else "" for each in hours)])
    return table


def measures_table(plan: Plan) -> Rows:
    measures = other_measures(plan)
    table = [["Method", *(_heading(plan, name) for name in measures), "Days on target"]]
    for method, score in plan.scores.items():
        share = f"{score.row['days_on_target']:.0%}" if math.isfinite(score.row["days_on_target"]) else ""
        table.append([METHOD_NAMES[method], *(amount(name, score.row[name]) for name in measures), share])
    return table


def single_plan_sentence(plan: Plan) -> str:
    row = plan.scores[plan.method].row
    if math.isnan(row["plan_low"]):
        return ""
    low, high = (amount(plan.target.measure, row[end]) for end in ("plan_low", "plan_high"))
    return f"Of those {row['plans']} plans, four in five gave between {low} and {high}."
