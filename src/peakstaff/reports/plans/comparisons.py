"""The tables that compare a plan with its alternatives and with other methods, as text for the page."""

import math

from peakstaff.model.system import Target
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.recommend import RECOMMENDED
from peakstaff.planning.shifts.shift_plan import SHIFTS, ShiftPlan, shifts_of
from peakstaff.planning.totals import Terms, totals
from peakstaff.planning.wording import METHOD_NAMES, amount, measure_name, with_range
from peakstaff.reports.plans.headline import figure
from peakstaff.reports.plans.shift_costs import WAYS, shift_costs

Table = list[list[str]]  # the first row is the header
_CHANGES = {0: "This plan", -1: "One person fewer serving, at all times", 1: "One person more serving, at all times"}


def shown_measures(forecasts: Forecasts, backtest: Backtest) -> list[str]:
    """The targeted one first. Abandonment is no result where nobody was allowed to give up."""
    others = ["service_level", "customer_pod", "customer_wait"]
    others += ["abandon"] if all(trial.patience for trial in forecasts.trials) else []
    return list(dict.fromkeys([backtest.target.measure, *others]))


def alternatives_table(forecasts: Forecasts, backtest: Backtest, terms: Terms) -> Table:
    target = backtest.target
    costs = [totals(forecasts.final, each.servers, terms) for each in backtest.alternatives]
    table = [["Choice", f"Paid hours {costs[0].period}", "Change", measure_name(target.measure, target.answer_within)]]
    for each, cost in zip(backtest.alternatives, costs, strict=True):
        name = _CHANGES[each.extra] if each.target == target else f"Target {amount(target.measure, each.target.value)}"
        change = cost.paid - costs[0].paid
        signed = f"{'+' if change > 0 else '−'}{figure(abs(change))}" if change else ""
        table.append([name, figure(cost.paid), signed, amount(target.measure, each.achieved)])
    return table


def covering_table(forecasts: Forecasts, shifts: ShiftPlan, target: Target, terms: Terms) -> Table:
    costs, has_costs = shift_costs(forecasts, shifts, terms), shifts.roster.rules.has_costs
    period, name = costs[SHIFTS].totals.period, measure_name(target.measure, target.answer_within)
    table = [
        [
            "Shifts",
            f"Paid hours {period}",
            f"Cost {period}",
            "Against tuned",
            f"Backtest: {name.lower()}",
            "Backtest: paid hours a day",
        ]
    ]
    for method, own in costs.items():
        more = f"{own.cost / costs[SHIFTS].cost - 1:+.1%}" if method != SHIFTS and costs[SHIFTS].cost else ""
        row = shifts.scores[method].row
        result = with_range(target.measure, row["achieved"], row["low"], row["high"])
        table.append(
            [WAYS[method], figure(own.totals.paid), figure(own.cost), more, result, figure(shifts.paid_hours[method])]
        )
    return table if has_costs else [row[:2] + row[3:] for row in table]


def methods_table(backtest: Backtest, terms: Terms) -> Table:
    target = backtest.target
    name = measure_name(target.measure, target.answer_within)
    table = [["Method", name, "Paid hours a day", "Hours serving a day", "Hours serving, if exactly on target"]]
    for row in backtest.table.to_dict("records"):
        hours = (backtest.paid_hours(row["method"], terms.shrinkage), row["staff_hours"], row["hours_at_target"])
        result = with_range(target.measure, row["achieved"], row["low"], row["high"])
        table.append(
            [METHOD_NAMES[row["method"]], result, *(figure(each) if math.isfinite(each) else "" for each in hours)]
        )
    return table


def measures_table(forecasts: Forecasts, backtest: Backtest) -> Table:
    measures = shown_measures(forecasts, backtest)[1:]
    table = [["Method", *(measure_name(name, backtest.target.answer_within) for name in measures), "Days on target"]]
    for row in backtest.table.to_dict("records"):
        share = f"{row['days_on_target']:.0%}" if math.isfinite(row["days_on_target"]) else ""
        table.append([METHOD_NAMES[row["method"]], *(amount(name, row[name]) for name in measures), share])
    return table


def single_plan_sentence(backtest: Backtest) -> str:
    method = SHIFTS if shifts_of(backtest) else RECOMMENDED
    row, measure = backtest.table.set_index("method").loc[method], backtest.target.measure
    if math.isnan(row["plan_low"]):
        return "There are too few plans to tell how much the result varies from one plan to the next."
    low, high = (amount(measure, row[end]) for end in ("plan_low", "plan_high"))
    return f"A single plan's result falls between {low} and {high} four times in five, going by {row['plans']} plans."
