"""The one page that explains a plan."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from peakstaff.model.outlier import Outlier
from peakstaff.model.week import DAY, clock
from peakstaff.planning.backtest import ROSTER
from peakstaff.planning.demand.expected import Basis, Forecasts
from peakstaff.planning.observed.check import Observed
from peakstaff.planning.plan import Plan
from peakstaff.planning.shifts.shift_plan import ShiftPlan
from peakstaff.reports.pages import Charts, render
from peakstaff.reports.plans import comparisons, observed, remarks
from peakstaff.reports.plans.glossary import terms_in
from peakstaff.reports.plans.headline import headline
from peakstaff.reports.plans.people_grid import PeopleGrid, people_grid, surplus_grid
from peakstaff.reports.plans.timeline import timeline
from peakstaff.reports.plans.timeline_drawing import drawn_days
from peakstaff.reports.wording.days import dates_in_words, day_heading
from peakstaff.reports.wording.measures import goal_in_words
from peakstaff.reports.wording.notices import sentence
from peakstaff.reports.wording.numbers import figure, signed

MOST_WEEKS = 14
MOST_SHIFT_DAYS = 42


def _week(grid: PeopleGrid, first: int, special_days: dict[str, str]) -> dict[str, Any]:
    """Seven days of the grid, without those that are routinely closed."""
    week, text = range(first, min(first + 7, len(grid.days))), signed if grid.is_signed else figure
    days = [day for day in week if grid.arrivals[day] or grid.days[day] in special_days]
    rows = [
        {
            "time": f"{clock(start)}–{clock(end)}",
            "cells": [None if np.isnan(count) else (text(count), grid.colour_of(count)) for count in people[days]],
        }
        for start, end, people in zip(grid.starts, grid.ends, grid.people, strict=True)
        if np.isfinite(people[days]).any()
    ]
    special = [day for day in days if grid.days[day] in special_days]
    return {
        "days": [(day_heading(grid.days[day]), day in special) for day in days],
        "paid": [text(hours) for hours in grid.paid_hours[days]],
        "arrivals": [f"{arrivals:,.0f}" for arrivals in grid.arrivals[days]],
        "rows": rows,
        "total": text(grid.paid_hours[days].sum()),
        "special": [f"{' '.join(day_heading(grid.days[day]))}: {special_days[grid.days[day]]}" for day in special],
    }


def shift_days(shifts: ShiftPlan) -> dict[str, Any]:
    days = [day | {"heading": " ".join(day_heading(day["name"]))} for day in drawn_days(timeline(shifts))]
    first_week = len({start // DAY for start in shifts.roster.need.starts if start < 7 * DAY})
    return {
        "first_week": days[:first_week],
        "later": days[first_week:MOST_SHIFT_DAYS],
        "is_cut_short": len(days) > MOST_SHIFT_DAYS,
    }


def weeks_of(forecasts: Forecasts, grid: PeopleGrid | None) -> list[dict[str, Any]]:
    if grid is None:
        return []
    special_days = {date: sentence(what) for date, what in forecasts.findings.special_days.items()}
    weeks = [_week(grid, first, special_days) for first in range(0, len(grid.days), 7)[:MOST_WEEKS]]
    return [week for week in weeks if week["rows"]]


def _backlog_in_words(plan: Plan) -> str:
    assert plan.recommendation.backlog is not None
    demand = plan.forecasts.final
    row = int(np.argmax(plan.recommendation.backlog * demand.planned))
    day = " ".join(day_heading(demand.day_names[demand.intervals.kinds[row]]))
    time, waiting = clock(demand.intervals.ends[row]), plan.recommendation.backlog[row]
    return f"The backlog should be at its largest on {day} at {time}, with about {waiting:,.0f} waiting."


def backlog_of(plan: Plan, charts: Charts, place: int) -> tuple[str, Any] | None:
    return (_backlog_in_words(plan), charts[f"backlog {place}"]) if plan.target.allows_backlog else None


def _outcome(plan: Plan, charts: Charts, place: int) -> dict[str, Any]:
    """One target's part of the page."""
    steering = plan.recommendation.steering
    return {
        "goal": goal_in_words(plan.target),
        "headline": headline(plan),
        "shifts": plan.shifts and shift_days(plan.shifts) | {"covering": comparisons.covering_table(plan, plan.shifts)},
        "backlog": backlog_of(plan, charts, place),
        "weeks": weeks_of(plan.forecasts, people_grid(plan)),
        "surplus": weeks_of(plan.forecasts, surplus_grid(plan)),
        "is_cut_short": len(plan.forecasts.planned_days) > 7 * MOST_WEEKS,
        "against_erlang": comparisons.against_erlang(plan),
        "chances": comparisons.chances_table(plan),
        "steering": steering
        and (comparisons.steering_in_words(plan, steering), comparisons.steering_table(plan, steering)),
        "changes": comparisons.changes_table(plan),
        "over_time": charts[f"over time {place}"],
        "single_plan": comparisons.single_plan_sentence(plan),
        "methods": comparisons.methods_table(plan),
        "measures": comparisons.measures_table(plan),
    }


def what_happened(
    known: Observed | None, charts: Charts, key: object, hours: float = math.nan
) -> dict[str, Any] | None:
    if not known:
        return None
    sentences = observed.what_happened(known, hours)
    return {"by_day": charts[f"by day {key}"], "by_time": charts[f"by time {key}"], "sentences": sentences}


def _unusual(day: Outlier, is_fitted: bool) -> tuple[Any, ...]:
    kind = day.kind if day.start is None else f"{day.kind} at {clock(day.start)}"
    return day.date, kind, day.arrivals, round(day.usual), is_fitted


def with_glossary(template: str, values: dict[str, Any]) -> str:
    words = re.sub(r'"data:image[^"]*"', "", render(template, **values, glossary={}))
    return render(template, **values, glossary=terms_in(words))


def plan_page(name: str, plans: Sequence[Plan], charts: Charts) -> str:
    first, forecasts = plans[0], plans[0].forecasts
    errors = {method: score.row["forecast_error"] for method, score in first.ordinary_scores.items()}
    values = {
        "title": "Staffing plan" + ("" if name == "plan" else f": {name}"),
        "period": dates_in_words(forecasts.planned_names),
        "basis": forecasts.basis,
        "Basis": Basis,
        "horizon": forecasts.horizon,
        "has_roster": ROSTER in first.scores,
        "has_surges": bool(first.scores[first.method].without_surges),
        "stays": forecasts.final.longest_stay > 0,
        "overtime": figure(first.scores[first.method].overtime_hours),
        "outcomes": [_outcome(plan, charts, place) for place, plan in enumerate(plans)],
        "forecast": charts.get("forecast"),
        "happened": what_happened(first.backtest.observed, charts, 0, first.backtest.hours_at_observed),
        "shape": charts["shape"],
        "errors": {method: f"{error:.1%}" for method, error in errors.items() if np.isfinite(error)},
        "z": float(forecasts.final.z.mean()),
        "outliers": [_unusual(*each) for each in forecasts.findings.unusual_days],
        "remarks": remarks.remarks_on(plans),
    }
    return with_glossary("plan.html", values)
