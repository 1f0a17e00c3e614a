"""The one page that explains a plan. The template lays out what this module gathers."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from peakstaff.model.week import DAY, MINUTE, clock
from peakstaff.planning.backtest.methods import AVERAGE, COVERING, RECOMMENDED, SHIFTS
from peakstaff.planning.demand.forecasts import Basis
from peakstaff.planning.plan import GroupResult, Plan, QueueResult
from peakstaff.reports.pages import Charts, render
from peakstaff.reports.plans import comparisons, headline, hours, overview, what_ifs
from peakstaff.reports.plans.erlang import erlang_sentences
from peakstaff.reports.plans.glossary import terms_in
from peakstaff.reports.plans.observed import what_happened
from peakstaff.reports.plans.people_grid import people_grid, surplus_grid
from peakstaff.reports.plans.remarks import remarks_on
from peakstaff.reports.plans.tables import real_waits
from peakstaff.reports.plans.timeline import timeline
from peakstaff.reports.plans.timeline_drawing import drawn_days
from peakstaff.reports.plans.week_tables import MOST_WEEKS, week_tables
from peakstaff.reports.text_tables import Row, label
from peakstaff.reports.wording.days import dates_in_words, day_name
from peakstaff.reports.wording.measures import METHOD_NAMES
from peakstaff.reports.wording.numbers import figure
from peakstaff.reports.wording.subjects import said_once

MOST_SHIFT_DAYS = 42


def _shift_days(group: GroupResult) -> dict[str, Any] | None:
    """The drawings of a group's shifts: those of the first seven days, and those of the later ones."""
    if not group.shifts or not group.shifts[SHIFTS].crews:
        return None
    days = drawn_days(timeline(group.shifts[SHIFTS], group.shifts[COVERING].need))
    first_days = len({start // DAY for start in group.shifts[SHIFTS].need.starts if start < 7 * DAY})
    return {"first": days[:first_days], "later": days[first_days:MOST_SHIFT_DAYS]}


def _group_part(plan: Plan, name: str) -> dict[str, Any]:
    grid, surplus = people_grid(plan, name), surplus_grid(plan, name)
    return {
        "name": name,
        "shifts": _shift_days(plan.groups[name]),
        "weeks": week_tables(plan, name, grid),
        "surplus": week_tables(plan, name, surplus) if surplus else [],
        "is_cut_short": len(grid.weeks()) > MOST_WEEKS,
        "has_part_intervals": grid.has_part_intervals,
    }


def _group_table(plan: Plan) -> list[Row]:
    return [
        {"Group": name, "Serves": overview.skills_in_words(plan.groups[name].group)}
        | {heading: figure(value) for heading, value in figures.items()}
        for name, figures in overview.group_figures(plan).items()
    ]


def _backlog_sentence(queue: QueueResult) -> str:
    if queue.backlog is None:
        return ""
    grid = queue.forecasts.final.grid
    row = int(np.argmax(queue.backlog * grid.is_planned))
    when = f"{day_name(grid.row_day_names[row])} at {clock(grid.intervals.ends[row])}"
    return f"The backlog should be at its largest on {when}, with about {queue.backlog[row]:,.0f} waiting."


def _queue_part(name: str, queue: QueueResult) -> dict[str, Any]:
    return {
        "name": name,
        "backlog": _backlog_sentence(queue),
        "charted_method": METHOD_NAMES[next(iter(queue.scores))],
        "past_plans": comparisons.past_plans_sentence(queue),
        "methods": comparisons.methods_table(queue),
        "measures": comparisons.measures_table(queue),
    }


def _option_part(plans: Sequence[Plan], plan: Plan) -> dict[str, Any]:
    """What the page shows for one choice of targets."""
    overtime = sum(queue.scores[queue.method].overtime_hours for queue in plan.queues.values())
    return {
        "title": overview.option_title(plans, plan),
        "number": overview.option_number(plans, plan),
        "paid_hours": hours.paid_hours_in_words(plan),
        "full_time": hours.full_time_in_words(plan),
        "is_worrying": headline.is_worrying(plan),
        "group_table": _group_table(plan),
        "groups": [_group_part(plan, name) for name in plan.groups],
        "queues": [_queue_part(*each) for each in plan.queues.items()],
        "overtime": figure(overtime),
        "confidence": what_ifs.confidence_table(plan),
        "changes": what_ifs.changes_table(plan),
        "steering": what_ifs.steering_table(plan),
        "steering_sentences": what_ifs.steering_sentences(plan),
        "covering": comparisons.covering_table(plan),
        "saving": hours.saving_sentence(plan),
        "separate_teams": comparisons.separate_teams_table(plan),
        "erlang": erlang_sentences(plan),
    }


def _key_sentences(plans: Sequence[Plan]) -> list[str]:
    """The sentences below the queues' table. One that holds for all choices of targets is said once."""
    options = {f"Option {number}": plan for number, plan in enumerate(plans, 1)}
    sentences = [(option, sentence) for option, plan in options.items() for sentence in overview.key_sentences(plan)]
    return said_once(sentences, options, most_figures=0)


def _minutes_after_closing(plan: Plan) -> int:
    """The longest that any group stays on for those who are still waiting."""
    demands = (plan.forecasts.final.total(staffed.pool.queues) for staffed in plan.pools)
    return round(max(demand.channel.stay_after_closing for demand in demands) / MINUTE)


def _real_waits(plan: Plan) -> dict[str, list[str]]:
    """The sentences on what really happened, by queue and then for all calls together."""
    return {
        name: what_happened(observed, plan.queues[name].hours_at_observed if name in plan.queues else math.nan)
        for name, observed in real_waits(plan).items()
    }


def _forecast_table(plan: Plan) -> list[Row]:
    """Each queue's burstiness and, after a test on held-out days, how far a day's forecast was off."""
    rows, errors = [], {"A day's forecast was off by": RECOMMENDED, "The four-week average was off by": AVERAGE}
    for name, queue in plan.queues.items():
        row = label("Queue", name) | {"Burstiness": f"{queue.forecasts.final.peakedness.mean():.2f}"}
        for heading, method in errors.items() if plan.forecasts.basis is Basis.HELD_OUT else ():
            error = queue.scores[method].ordinary.row["forecast_error"] if method in queue.scores else math.nan
            row[heading] = f"{error:.1%}" if math.isfinite(error) else ""
        rows.append(row)
    return rows


def _unusual_days(plan: Plan) -> list[Row]:
    return [
        label("Queue", name)
        | {
            "Date": str(day.date),
            "What": day.kind if day.start is None else f"{day.kind} at {clock(day.start)}",
            "Arrivals": f"{day.arrivals:,.0f}",
            "Usual": f"{day.usual:,.0f}",
            "Used": "yes" if is_fitted else "no",
        }
        for name, queue in plan.queues.items()
        for day, is_fitted in queue.forecasts.findings.unusual_days
    ]


def plan_page(name: str, plans: Sequence[Plan], charts: Charts) -> str:
    first, total = plans[0], plans[0].forecasts.total
    values = {
        "title": "Staffing plan" + ("" if name == "plan" else f": {name}"),
        "period": dates_in_words(total.planned_names),
        "charts": charts,
        "options": [_option_part(plans, plan) for plan in plans],
        "queue_table": overview.queue_table(plans),
        "queue_table_key": overview.queue_table_key(plans),
        "key_sentences": _key_sentences(plans),
        "remarks": remarks_on(plans),
        "has_named_queues": first.has_named_queues,
        "has_shifts": bool(first.shift_costs),
        "has_closed_hours": hours.has_closed_hours(first),
        "minutes_after_closing": _minutes_after_closing(first),
        "has_surges": any(queue.scores[queue.method].without_surges for queue in first.queues.values()),
        "methods": {method for queue in first.queues.values() for method in queue.scores},
        "basis": total.basis,
        "Basis": Basis,
        "horizon": total.horizon,
        "real_waits": _real_waits(first),
        "has_pooled_waits": first.pooled_observed is not None,
        "forecast_table": _forecast_table(first),
        "unusual_days": _unusual_days(first),
    }
    words = re.sub(r'"data:image[^"]*"', "", render("plan.html", **values, glossary={}))
    return render("plan.html", **values, glossary=terms_in(words))
