"""The tables that compare a plan with other methods, other ways of making shifts, and separate teams."""

import math

from peakstaff.planning.backtest.methods import COVERING, ERLANG_COVERING, RECOMMENDED, SEPARATE, SHIFTS
from peakstaff.planning.plan import Plan, QueueResult
from peakstaff.reports.plans.headline import tested_amount
from peakstaff.reports.plans.hours import shifts_to_work
from peakstaff.reports.text_tables import Row, label
from peakstaff.reports.wording.days import per
from peakstaff.reports.wording.measures import METHOD_NAMES, amount, measure_name, rough_amount, short_goal, with_range
from peakstaff.reports.wording.numbers import change_in, figure

WAYS = {SHIFTS: "Tuned shifts", COVERING: "Covering the table of people", ERLANG_COVERING: "Covering the Erlang table"}


def _heading(queue: QueueResult, measure: str | None = None) -> str:
    return measure_name(measure or queue.target.measure, queue.target.answer_within)


def other_measures(queue: QueueResult) -> list[str]:
    """The measures to show beside the target's. Abandonment is no result where nobody was allowed to give up."""
    others = ["service_level", "customer_pod", "customer_wait"]
    others += ["abandon"] if all(trial.patience for trial in queue.forecasts.trials) else []
    return [name for name in others if name != queue.target.measure]


def methods_table(queue: QueueResult) -> list[Row]:
    """What each method gave a queue in the backtest, and for how many hours."""
    rows = []
    for method, score in queue.scores.items():
        hours = {
            "Paid hours a day": score.paid_hours,
            "Hours serving a day": score.row["staff_hours"],
            "Hours serving, if exactly on target": score.row["hours_at_target"],
        }
        rows.append(
            {
                "Method": METHOD_NAMES[method],
                _heading(queue): with_range(queue.target.measure, *score.ordinary.achieved),
            }
            | {heading: figure(value) if math.isfinite(value) else "" for heading, value in hours.items()}
        )
    return rows


def measures_table(queue: QueueResult) -> list[Row]:
    """What each method gave a queue in the measures that are not its target's."""
    rows = []
    for method, score in queue.scores.items():
        results, row = score.ordinary.row, {"Method": METHOD_NAMES[method]}
        row |= {_heading(queue, name): amount(name, results[name]) for name in other_measures(queue)}
        row["Days on target"] = f"{results['days_on_target']:.0%}" if math.isfinite(results["days_on_target"]) else ""
        if queue.scores[queue.method].without_surges:
            row[f"{_heading(queue)}, with surges"] = amount(queue.target.measure, score.achieved.value)
        rows.append(row)
    return rows


def past_plans_sentence(queue: QueueResult) -> str:
    """Give the range of the backtest's whole plans. The result is empty if there were too few."""
    row = queue.scores[queue.method].ordinary.row
    if math.isnan(row["plan_low"]):
        return ""
    low, high = (amount(queue.target.measure, row[end]) for end in ("plan_low", "plan_high"))
    return f"Four in five of those {row['plans']} past plans gave between {low} and {high}."


def has_shift_prices(plan: Plan) -> bool:
    return any(roster.rules.has_costs for roster in shifts_to_work(plan).values())


def covering_table(plan: Plan) -> list[Row]:
    """A row for each way of making shifts and each queue. The hours of a way are given once, for all groups."""
    costs, rows = plan.shift_costs, []
    for way, cost in costs.items():
        period = per(cost.totals.days)
        cells = {"Shifts": WAYS[way], f"Paid hours {period}": figure(cost.totals.paid_hours)}
        cells |= {f"Cost {period}": figure(cost.price)} if has_shift_prices(plan) else {}
        cells["Against tuned"] = change_in(cost.price, costs[SHIFTS].price)
        for name, queue in plan.queues.items():
            if way not in queue.shift_scores:
                continue
            score, measure = queue.shift_scores[way], queue.target.measure
            results = {
                "Expect": rough_amount(measure, queue.shift_promises[way].expected),
                "Tested": amount(measure, score.ordinary.achieved.value),
                "Paid hours a day in the test": figure(score.paid_hours),
            }
            rows.append(cells | label("Queue", name) | results)
            cells = dict.fromkeys(cells, "")
    return rows


def separate_teams_table(plan: Plan) -> list[Row]:
    """The hours of a team for each queue. Their shifts are not backtested, so a plan with shifts shows no results."""
    rows = []
    for name, totals in (plan.separate_teams.totals if plan.separate_teams else {}).items():
        queue = plan.queues[name]
        row = {"Queue": name, "Target": short_goal(queue.target)}
        row[f"Paid hours {per(totals.days)} of a separate team"] = figure(totals.paid_hours)
        if not plan.shift_costs:
            ways = {"Tested, with a separate team": SEPARATE, "Tested, sharing": RECOMMENDED}
            row |= {title: tested_amount(queue, way) if way in queue.scores else "" for title, way in ways.items()}
        rows.append(row)
    return rows
