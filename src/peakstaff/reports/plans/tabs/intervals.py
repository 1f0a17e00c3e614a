"""The columns of the tabs that have a row for each interval: one for the whole plan, and one for each named queue."""

import pandas as pd

from peakstaff.model.week import DAY
from peakstaff.planning.backtest.methods import ERLANG
from peakstaff.planning.demand.typical_week import demand_rows
from peakstaff.planning.plan import Plan, QueueResult
from peakstaff.planning.spec import UNNAMED
from peakstaff.reports.plans.tables import dated_table
from peakstaff.reports.plans.tabs.book import (
    DATE,
    SHARE,
    TENTHS,
    TIME,
    WHOLE,
    Column,
    day_cell,
    measure_column,
    share_of_day,
)
from peakstaff.reports.plans.tabs.people import append_with_parts

LOW, HIGH = "Arrivals, low (1 in 10 is lower)", "Arrivals, high (1 in 10 is higher)"
HANDLE_TIME, BY_ERLANG = "Handle time (seconds)", "Servers by an Erlang calculator"


def _outlook_columns(queue: QueueResult, outlook: pd.DataFrame) -> list[Column]:
    """What the table of people gives a queue in each row. Abandonment is left out if nobody may give up."""
    measures = ["service_level", "customer_pod", "customer_wait"]
    measures += ["abandon"] if queue.forecasts.final.patience else []
    return [measure_column(name, outlook[name], queue.target) for name in measures]


def total_columns(plan: Plan) -> list[Column]:
    """The whole plan. Named queues may differ in their time limits, so each has its results on its tab."""
    table, is_planned = dated_table(plan), plan.forecasts.total.final.grid.is_planned
    columns: list[Column] = [
        ("Date", table["date"].map(day_cell), DATE),
        ("From", share_of_day(table["start"]), TIME),
        ("To", share_of_day(table["end"]), TIME),
    ]
    arrivals = {name: plan.volume * plan.forecasts.final.arrivals_of(name)[is_planned] for name in plan.queues}
    append_with_parts(columns, "Arrivals", {name: values.tolist() for name, values in arrivals.items()}, TENTHS)
    columns += [(LOW, table["arrivals_low"], TENTHS), (HIGH, table["arrivals_high"], TENTHS)]
    groups = plan.groups.items()
    append_with_parts(columns, "Servers", {name: group.servers[is_planned].tolist() for name, group in groups}, WHOLE)
    append_with_parts(
        columns, "People to roster", {name: group.people[is_planned].tolist() for name, group in groups}, WHOLE
    )
    return [
        *columns,
        ("People before rounding", table["people_unrounded"], "#,##0.00"),
        *([] if plan.has_named_queues else _outlook_columns(plan.queues[UNNAMED], table)),
        ("Occupancy", table["occupancy"], SHARE),
        (HANDLE_TIME, table["handle_time"], WHOLE),
        (BY_ERLANG + (", as separate teams" if len(plan.queues) > 1 else ""), table["erlang_servers"], WHOLE),
    ]


def queue_columns(queue: QueueResult) -> list[Column]:
    demand, volume = queue.forecasts.final, queue.goal.volume
    is_planned, (low, high) = demand.grid.is_planned, queue.forecasts.arrivals_range
    rows = demand_rows(demand, volume)[is_planned]
    return [
        ("Date", rows["day"].map(day_cell), DATE),
        ("From", rows["start"] / DAY, TIME),
        ("To", rows["end"] / DAY, TIME),
        ("Arrivals", rows["arrivals"], TENTHS),
        (LOW, volume * low[is_planned], TENTHS),
        (HIGH, volume * high[is_planned], TENTHS),
        *_outlook_columns(queue, queue.outlook),
        *([] if queue.backlog is None else [("Waiting at the end", queue.backlog[is_planned], WHOLE)]),
        (HANDLE_TIME, demand.service.means[is_planned], WHOLE),
        (BY_ERLANG, queue.dedicated_tables[ERLANG].unlimited().servers[is_planned].tolist(), WHOLE),
    ]
