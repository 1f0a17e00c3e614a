"""What is drawn for a plan with several queues: its figures, and the charts of its page."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from peakstaff.planning.plan import Plan
from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.planning.typical_week import rows_of, typical_week
from peakstaff.reports.plans import backtest_figures, figures, observed_figures
from peakstaff.reports.plans.axes import clock_axis
from peakstaff.reports.plans.pictures import Drawings, observed_panels, outcome_panels
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS
from peakstaff.reports.teams.tables import what_was_had


def _stacked_panels(plan: TeamPlan) -> list[tuple[Panel, float]]:
    """For each day of the typical week, with its people in all."""
    people = plan.people(plan.teams.own.tables)
    rows = rows_of(plan.total.final, plan.volume, np.sum(list(people.values()), axis=0))
    week = typical_week(
        plan.total, rows.assign(**{f"group {place}": each for place, each in enumerate(people.values())})
    )
    week = week[week["servers"] > 0]

    def draw(axes: Axes, day: pd.DataFrame) -> None:
        below = np.zeros(len(day))
        for place, group in enumerate(people):
            look: dict[str, Any] = {
                "color": COLOURS[place % len(COLOURS)],
                "hatch": "//" * (place // len(COLOURS)),
                "linewidth": 0,
            }
            axes.bar(
                day["start"],
                day[f"group {place}"],
                day["end"] - day["start"],
                below,
                align="edge",
                label=f" {group}",
                **look,
            )
            below = below + day[f"group {place}"].to_numpy()
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        clock_axis(axes, week)

    return [
        (Panel(name, partial(draw, day=day), "", "People", "people"), day["servers"].sum())
        for name, day in figures.days_of_week(week).items()
    ]


def _by_queue(plan: TeamPlan, panels: Callable[[Plan], Sequence[Panel]]) -> list[Sheet]:
    """A row for each queue that has panels."""
    rows = [
        [replace(panel, title=f"{name}: {panel.title}") for panel in panels(own)] for name, own in plan.queues.items()
    ]
    return [Sheet([panel for row in rows for panel in row], max(map(len, rows)))] if any(rows) else []


def _demand_panel(plan: Plan) -> Panel:
    return next(iter(figures.demand_panels(plan.forecasts, plan.volume).values()))


def of_staffing(plan: TeamPlan) -> Drawings:
    stacked = _stacked_panels(plan)
    sheets = {
        "demand": _by_queue(plan, lambda own: [_demand_panel(own)]),
        "burstiness": _by_queue(plan, lambda own: figures.burstiness_sheet(own.forecasts).panels),
        "plan": [Sheet([panel for panel, _ in stacked], 3, 2.6)],
        "backlog": _by_queue(plan, lambda own: [figures.backlog_panel(own)] if own.target.allows_backlog else []),
    }
    busiest, _ = max(stacked, key=lambda each: each[1])
    panels = {"stacked": replace(busiest, xlabel=f"{busiest.title}, the busiest day")}
    for place, own in enumerate(plan.queues.values()):
        if own.forecasts.basis.is_real:
            panels[f"forecast {place}"] = figures.forecast_panel(own.forecasts, own.volume)
    return Drawings(sheets, panels)


def of_results(plan: TeamPlan) -> Drawings:
    happened = [
        replace(panel, title=f"{name}: {panel.title}")
        for name, each in what_was_had(plan).items()
        for panel in observed_panels(each, name).values()
    ]
    sheets = {
        "backtest": _by_queue(plan, lambda own: backtest_figures.backtest_sheet([own]).panels),
        "observed": [Sheet(happened, 2)] if happened else observed_figures.observed_sheets(None),
    }
    panels = observed_panels(plan.checks.pooled, "pooled")
    for place, own in enumerate(plan.queues.values()):
        panels |= outcome_panels(own, place) | observed_panels(own.backtest.observed, place)
    return Drawings(sheets, panels)
