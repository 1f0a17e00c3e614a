"""Panels of a plan's typical week and of its backlog."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from peakstaff.model.week import DAY
from peakstaff.planning.backtest.methods import RECOMMENDED, ROSTER
from peakstaff.planning.demand.typical_week import typical_week
from peakstaff.planning.plan import Plan, QueueResult
from peakstaff.reports.plans.drawing.axes import clock_axis, days_of_week, method_look, steps
from peakstaff.reports.plans.tables import dedicated_servers, interval_rows
from peakstaff.reports.sheets import Panel
from peakstaff.reports.style import COLOURS, legend_label
from peakstaff.reports.wording.days import day_heading

BACKLOG_DAYS = 14


def servers_by_method_panels(plan: Plan) -> list[Panel]:
    """A panel for each day of the typical week of a plan with one group, with a line for each method."""
    (group,), queues = plan.groups.values(), plan.queues.values()
    methods = [each for each in next(iter(queues)).scores if all(each in queue.dedicated_tables for queue in queues)]
    servers = {method: dedicated_servers(plan, method) for method in methods} | {RECOMMENDED: plan.servers}
    week = typical_week(plan.forecasts.total, interval_rows(plan).assign(**servers))
    if group.current_roster_week is not None:
        week[ROSTER] = group.current_roster_week["servers"].to_numpy()
    week = week[week["servers"] > 0]

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        for method in (method for method in dict.fromkeys([ROSTER, RECOMMENDED, *methods]) if method in rows):
            steps(axes, rows, method, **method_look(method))
        steps(axes, rows, "offered_load", color="#999999", label="Busy, if nobody had to wait")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        clock_axis(axes, week)

    return [Panel(day, partial(draw, rows=rows), "", "Servers", "servers") for day, rows in days_of_week(week).items()]


def people_by_group_panels(plan: Plan) -> tuple[list[Panel], Panel]:
    """A panel for each day of the typical week with the groups' people stacked, and that of the busiest day."""
    columns = {f"group {place}": group.people for place, group in enumerate(plan.groups.values())}
    week = typical_week(plan.forecasts.total, interval_rows(plan).assign(**columns))
    week = week[week["people"] > 0]

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        below, lengths = np.zeros(len(rows)), rows["end"] - rows["start"]
        for place, (name, column) in enumerate(zip(plan.groups, columns, strict=True)):
            look: dict[str, Any] = {"color": COLOURS[place % len(COLOURS)], "hatch": "//" * (place // len(COLOURS))}
            axes.bar(rows["start"], rows[column], lengths, below, align="edge", label=legend_label(name), lw=0, **look)
            below = below + rows[column].to_numpy()
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        clock_axis(axes, week)

    days = days_of_week(week)
    busiest = max(days, key=lambda day: days[day]["people"].sum())
    panels = [Panel(day, partial(draw, rows=rows), "", "People", "people") for day, rows in days.items()]
    return panels, Panel("", partial(draw, rows=days[busiest]), busiest, "People")


def backlog_panel(queue: QueueResult) -> Panel:
    grid, backlog = queue.forecasts.final.grid, queue.backlog
    assert backlog is not None
    days = queue.forecasts.planned_days[:BACKLOG_DAYS]
    rows = np.isin(grid.intervals.day_types, days)
    starts, ends = (edge / DAY for edge in grid.intervals.edges)

    def draw(axes: Axes) -> None:
        axes.plot(ends[rows], backlog[rows], color=COLOURS[0], linewidth=1.6, label="waiting, on average")
        if not grid.is_staffed[rows].all():
            spans = np.column_stack([starts, ends - starts + 1e-3])[rows & grid.is_staffed].tolist()
            axes.broken_barh(spans, (0, 1), transform=axes.get_xaxis_transform(), color="#eeeeee", lw=0, label="open")
        named = days[:: 1 + (len(days) > 7) + (axes.figure.bbox.width < 5 * axes.figure.dpi)]
        axes.set_xticks(named + 0.5, ["\n".join(day_heading(grid.day_names[day])) for day in named])
        axes.set(xlim=(days[0], days[-1] + 1), ylim=(0, max(1.05 * backlog[rows].max(initial=0), 1)))
        axes.grid(False, axis="x")

    return Panel("The backlog", draw, "", "Waiting")
