"""The page and the figures of a plan with several queues."""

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
from peakstaff.reports.plans import backtest_figures, comparisons, figures, observed
from peakstaff.reports.plans.axes import clock_axis
from peakstaff.reports.plans.page import MOST_WEEKS, chart, printed, shift_days, weeks_of, what_happened, with_glossary
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, Picture
from peakstaff.reports.teams.comparisons import group_table, saving_in_words, saving_table, team_chances_table
from peakstaff.reports.teams.grids import people_grids, surplus_grids
from peakstaff.reports.teams.headline import team_headline, team_remarks
from peakstaff.reports.teams.tables import what_was_had
from peakstaff.reports.wording.days import dates_in_words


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


def team_pictures(plan: TeamPlan) -> dict[str, Picture]:
    happened = [
        replace(panel, title=f"{name}: {panel.title}")
        for name, each in what_was_had(plan).items()
        for panel in (observed.by_day_panel(each), observed.by_time_panel(each))
    ]
    sheets = {
        "demand": _by_queue(plan, lambda own: [sheet.panels[0] for sheet in figures.demand_sheets(own)]),
        "burstiness": _by_queue(plan, lambda own: figures.burstiness_sheet(own).panels),
        "plan": [Sheet([panel for panel, _ in _stacked_panels(plan)], 3, 2.6)],
        "backtest": _by_queue(plan, lambda own: backtest_figures.backtest_sheet([own]).panels),
        "observed": [Sheet(happened, 2)] if happened else observed.observed_sheets(None),
        "backlog": _by_queue(plan, lambda own: [figures.backlog_panel(own)] if own.target.allows_backlog else []),
    }
    return printed({name: own for name, own in sheets.items() if own})


def _queue(name: str, plan: Plan) -> dict[str, Any]:
    return {
        "name": name,
        "forecast": plan.forecasts.basis.is_real and chart(figures.forecast_panel(plan)),
        "backlog": plan.target.allows_backlog and (figures.backlog_in_words(plan), chart(figures.backlog_panel(plan))),
        "happened": what_happened(plan.backtest.observed),
        "over_time": chart(backtest_figures.over_time_panel(plan)),
        "methods": comparisons.methods_table(plan),
        "measures": comparisons.measures_table(plan),
    }


def team_page(name: str, plan: TeamPlan) -> str:
    surplus, shifts = surplus_grids(plan), plan.shifts.by_group if plan.shifts else {}
    groups = [
        {
            "name": group,
            "weeks": weeks_of(plan.total, grid),
            "surplus": weeks_of(plan.total, surplus.get(group)),
            "shifts": group in shifts and shifts[group].roster.crews and shift_days(shifts[group]),
        }
        for group, grid in people_grids(plan).items()
    ]
    busiest, _ = max(_stacked_panels(plan), key=lambda each: each[1])
    values = {
        "title": "Staffing plan" + ("" if name == "plan" else f": {name}"),
        "period": dates_in_words(plan.total.planned_names),
        "basis": plan.total.basis,
        "headline": team_headline(plan),
        "remarks": team_remarks(plan),
        "group_table": group_table(plan),
        "stacked": chart(replace(busiest, xlabel=f"{busiest.title}, the busiest day")),
        "saving": plan.is_shared and {"sentence": saving_in_words(plan), "table": saving_table(plan)},
        "groups": groups,
        "has_shifts": bool(shifts),
        "has_roster": bool(surplus),
        "is_cut_short": len(plan.total.planned_days) > 7 * MOST_WEEKS,
        "chances": team_chances_table(plan),
        "pooled": what_happened(plan.checks.pooled),
        "queues": [_queue(*each) for each in plan.queues.items()],
    }
    return with_glossary("teams.html", values)
