"""The one page that explains a plan, and its figures."""

import base64
import datetime
import io
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from peakstaff.model.week import DAY, WEEKDAYS, clock
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.shifts.shift_plan import shifts_of
from peakstaff.planning.totals import Terms
from peakstaff.planning.wording import goal_in_words
from peakstaff.reports.pages import render
from peakstaff.reports.plans import backtest_figures, comparisons, figures
from peakstaff.reports.plans.glossary import terms_in
from peakstaff.reports.plans.headline import day_and_month, figure, headline, period
from peakstaff.reports.plans.people_grid import PeopleGrid, colour, people_grid
from peakstaff.reports.plans.tables import remarks
from peakstaff.reports.plans.timeline import timeline
from peakstaff.reports.plans.timeline_drawing import drawn_days
from peakstaff.reports.sheets import Panel, Sheet, lay_out
from peakstaff.reports.style import Picture, house_style, print_pages

MOST_WEEKS = 14
MOST_SHIFT_DAYS = 42
CHART_WIDTHS = {"wide": 8.5, "narrow": 3.7}  # inches; each chart is drawn twice, so that its text stays legible


def plan_pictures(forecasts: Forecasts, backtests: Sequence[Backtest]) -> dict[str, Picture]:
    plans = backtests[0].plans
    sheets = {
        "demand": figures.demand_sheets(forecasts, plans),
        "burstiness": [figures.burstiness_sheet(forecasts, plans)],
        "plan": [figures.plan_sheet(forecasts, backtests[0])],
        "backtest": [backtest_figures.backtest_sheet(backtests, real_dates=forecasts.is_from_history)],
    }
    with house_style():
        return {name: print_pages(lay_out("", own)) for name, own in sheets.items()}


def _chart(panel: Panel) -> dict[str, str]:
    sources = {}
    with house_style():
        for name, inches in CHART_WIDTHS.items():
            png = io.BytesIO()
            lay_out("", [Sheet([replace(panel, title="")], panel_height=2.3, inches=inches)])[0].savefig(png, dpi=180)
            sources[name] = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    return sources


def _heading(day: str) -> list[str]:
    if not day[0].isdigit():
        return ["Every day" if day == "all" else day[:3]]
    date = datetime.date.fromisoformat(day)
    return [WEEKDAYS[date.weekday()][:3], day_and_month(date)]


def _week(grid: PeopleGrid, first: int, special_days: dict[str, str]) -> dict[str, Any]:
    """Seven days of the grid, without those that are routinely closed."""
    week, most = range(first, min(first + 7, len(grid.days))), np.nanmax(grid.people)
    days = [day for day in week if grid.arrivals[day] or grid.days[day] in special_days]
    rows = [
        {
            "time": f"{clock(start)}–{clock(end)}",
            "cells": [None if np.isnan(count) else (f"{count:,.0f}", colour(count / most)) for count in people[days]],
        }
        for start, end, people in zip(grid.starts, grid.ends, grid.people, strict=True)
        if np.isfinite(people[days]).any()
    ]
    special = [day for day in days if grid.days[day] in special_days]
    return {
        "days": [(_heading(grid.days[day]), day in special) for day in days],
        "paid": [figure(hours) for hours in grid.paid_hours[days]],
        "arrivals": [f"{arrivals:,.0f}" for arrivals in grid.arrivals[days]],
        "rows": rows,
        "total": figure(grid.paid_hours[days].sum()),
        "special": [f"{' '.join(_heading(grid.days[day]))}: {special_days[grid.days[day]]}" for day in special],
    }


def _shifts(forecasts: Forecasts, backtest: Backtest, terms: Terms) -> dict[str, Any] | None:
    if not (shifts := shifts_of(backtest)):
        return None
    days = [day | {"heading": " ".join(_heading(day["name"]))} for day in drawn_days(timeline(shifts))]
    first_week = len({start // DAY for start in shifts.roster.need.starts if start < 7 * DAY})
    return {
        "covering": comparisons.covering_table(forecasts, shifts, backtest.target, terms),
        "first_week": days[:first_week],
        "later": days[first_week:MOST_SHIFT_DAYS],
        "is_cut_short": len(days) > MOST_SHIFT_DAYS,
    }


def _outcome(forecasts: Forecasts, backtest: Backtest, terms: Terms) -> dict[str, Any]:
    """One target's part of the page."""
    grid = people_grid(forecasts, backtest, terms.shrinkage)
    weeks = [_week(grid, first, forecasts.findings.special_days) for first in range(0, len(grid.days), 7)[:MOST_WEEKS]]
    return {
        "goal": goal_in_words(backtest.target),
        "headline": headline(forecasts, backtest, terms),
        "shifts": _shifts(forecasts, backtest, terms),
        "weeks": [week for week in weeks if week["days"]],
        "is_cut_short": len(grid.days) > 7 * MOST_WEEKS,
        "alternatives": comparisons.alternatives_table(forecasts, backtest, terms),
        "over_time": _chart(backtest_figures.over_time_panel(backtest, real_dates=forecasts.is_from_history)),
        "single_plan": comparisons.single_plan_sentence(backtest),
        "methods": comparisons.methods_table(backtest, terms),
        "measures": comparisons.measures_table(forecasts, backtest),
    }


def plan_page(name: str, forecasts: Forecasts, backtests: Sequence[Backtest], terms: Terms) -> str:
    notes, warnings = remarks(forecasts, backtests)
    first = backtests[0]
    errors = first.table.set_index("method")["forecast_error"].dropna()
    values = {
        "title": "Staffing plan" + ("" if name == "plan" else f": {name}"),
        "period": period(forecasts),
        "forecasts": forecasts,
        "has_roster": first.roster is not None,
        "outcomes": [_outcome(forecasts, each, terms) for each in backtests],
        "forecast": forecasts.is_from_history and _chart(figures.forecast_panel(forecasts, first.plans.brief.volume)),
        "shape": _chart(figures.shape_panel(forecasts, first.plans)),
        "errors": {method: f"{error:.1%}" for method, error in errors.items()},
        "z": float(forecasts.final.z.mean()),
        "outliers": [astuple(day) for day in forecasts.findings.unusual_days],
        "notes": notes,
        "warnings": warnings,
    }
    return render("plan.html", **values, glossary=terms_in(render("plan.html", **values, glossary={})))
