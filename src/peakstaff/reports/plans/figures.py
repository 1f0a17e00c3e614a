"""Figures of a plan's demand, its burstiness and its typical week."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from peakstaff.model.week import DAY, HOUR, span
from peakstaff.planning.backtest import ROSTER
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.plan import Plan
from peakstaff.planning.typical_week import demand_rows, plan_rows, typical_week
from peakstaff.reports.plans.axes import clock_axis, date_axis, method_look, steps
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, INK, line_styles
from peakstaff.reports.wording.days import day_heading, day_title

MOST_DAY_TYPES, BACKLOG_DAYS = 7, 14
RECENT_DAYS = 56  # of history beside a forecast, or as many as the forecast covers


def days_of_week(week: pd.DataFrame) -> dict[str, pd.DataFrame]:
    days = list(week.groupby("day", sort=False))[:MOST_DAY_TYPES]
    return {day_title(str(day)): rows for day, rows in days}


def shape_panel(forecasts: Forecasts, volume: float) -> Panel:
    week = typical_week(forecasts, demand_rows(forecasts.final, volume))
    days = days_of_week(week.assign(hourly=week["arrivals"] / (week["end"] - week["start"]) * HOUR))

    def draw(axes: Axes) -> None:
        for (name, rows), style in zip(days.items(), line_styles(len(days), ordered=False), strict=True):
            steps(axes, rows, "hourly", label=name, linewidth=1.2, **style)
        clock_axis(axes, week)

    return Panel("Expected arrivals through the day", draw, "Time of day", "Arrivals an hour")


def forecast_panel(forecasts: Forecasts, volume: float) -> Panel:
    past, coming = forecasts.findings.history, forecasts.findings.forecast

    def draw(axes: Axes) -> None:
        assert past and coming and coming.range
        recent = past.dates > past.dates[-1] - max(RECENT_DAYS, len(coming.dates))
        days = np.arange(past.dates[recent][0], past.dates[-1] + 1)
        came = pd.Series(past.arrivals, past.dates).reindex(days)  # no line across a day without data
        axes.plot(days, came.to_numpy(), ".-", color="#777777", linewidth=0.7, markersize=4, label="what came")
        expected, low, high = (volume * each[coming.arrivals > 0] for each in (coming.arrivals, *coming.range))
        dates = coming.dates[coming.arrivals > 0]
        axes.plot(dates, expected, "o", color=COLOURS[0], markersize=3.5, label="forecast")
        axes.vlines(dates, low, high, color=COLOURS[0], alpha=0.35, linewidth=3, label="range for 4 days in 5")
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_formatter("{x:,g}")
        date_axis(axes)

    return Panel("The forecast, after the latest weeks", draw, "", "Arrivals a day")


def backlog_panel(plan: Plan) -> Panel:
    demand, backlog = plan.forecasts.final, plan.recommendation.backlog
    assert backlog is not None
    days = plan.forecasts.planned_days[:BACKLOG_DAYS]
    rows = np.isin(demand.intervals.kinds, days)
    starts, ends = (demand.intervals.kinds + edge / DAY for edge in (demand.intervals.starts, demand.intervals.ends))

    def draw(axes: Axes) -> None:
        axes.plot(ends[rows], backlog[rows], color=COLOURS[0], linewidth=1.6, label="waiting, on average")
        spans = np.column_stack([starts, ends - starts + 1e-3])[rows & demand.is_staffed]
        axes.broken_barh(
            spans.tolist(), (0, 1), transform=axes.get_xaxis_transform(), color="#eeeeee", linewidth=0, label="open"
        )
        named = days[:: 1 + (len(days) > 7) + (axes.figure.bbox.width < 5 * axes.figure.dpi)]
        axes.set_xticks(named + 0.5, ["\n".join(day_heading(demand.day_names[day])) for day in named])
        axes.set(xlim=(days[0], days[-1] + 1), ylim=(0, max(1.05 * backlog[rows].max(initial=0), 1)))
        axes.grid(False, axis="x")

    return Panel("The backlog", draw, "", "Waiting")


def demand_panels(forecasts: Forecasts, volume: float) -> dict[str, Panel]:
    ahead = {"forecast": forecast_panel(forecasts, volume)} if forecasts.basis.is_real else {}
    return ahead | {"shape": shape_panel(forecasts, volume)}


def burstiness_sheet(forecasts: Forecasts) -> Sheet:
    demand = forecasts.final

    def measured(axes: Axes) -> None:
        windows, value, low, high = np.array(
            [(point.window, *point.index) for point in forecasts.findings.dispersion]
        ).T
        axes.plot(windows, value, marker="o", markersize=4, color=COLOURS[0], label="your arrivals, with 95% range")
        axes.fill_between(windows, low, np.minimum(high, 100 * value), color=COLOURS[0], alpha=0.2, linewidth=0)
        axes.axvline(demand.service.mean, color=COLOURS[1], linestyle=":", linewidth=1.4, label="one service")
        axes.set_xscale("log")
        if value.min() > 0 and value.max() > 5:
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
        ticks = [
            tick for tick in (15, 60, 300, 900, HOUR, 4 * HOUR, DAY) if tick >= min(windows[0], demand.service.mean)
        ]
        axes.set_xticks(ticks, ["a day" if tick == DAY else span(tick) for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")

    def assumed(axes: Axes) -> None:
        rows = demand_rows(demand, 1).assign(scv=demand.arrival_scv)
        steps(axes, next(iter(days_of_week(rows).values())), "scv", color=COLOURS[0], linewidth=2, label="assumed")
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")
        clock_axis(axes, rows)

    if not forecasts.basis.is_real:
        return Sheet([Panel("Burstiness given with the forecast", assumed, "Time of day", "Variance over mean")])
    return Sheet([Panel("How much arrivals vary between like days", measured, "Counted over", "Variance over mean")])


def plan_sheet(plan: Plan) -> Sheet:
    servers = {method: table.servers for method, table in plan.recommendation.final.items()}
    week = typical_week(plan.forecasts, plan_rows(plan.forecasts, plan.recommendation).assign(**servers))
    if plan.backtest.roster is not None:
        week[ROSTER] = plan.backtest.roster["servers"]

    def draw(axes: Axes, rows: pd.DataFrame) -> None:
        for method in (method for method in plan.scores if method in rows):
            steps(axes, rows, method, **method_look(method))
        steps(axes, rows, "offered_load", color="#999999", label="Busy, if nobody had to wait")
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
        clock_axis(axes, week)

    panels = [
        Panel(name, partial(draw, rows=rows), "", "Servers", "servers") for name, rows in days_of_week(week).items()
    ]
    return Sheet(panels, 3, 2.6)
