"""Panels of a queue's forecast and of its burstiness."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from peakstaff.model.week import DAY, HOUR, ONE_DAY, dates_through, span
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.typical_week import demand_rows, typical_week
from peakstaff.reports.plans.drawing.axes import clock_axis, date_axis, days_of_week, steps
from peakstaff.reports.sheets import Panel
from peakstaff.reports.style import COLOURS, INK, line_styles

RECENT_DAYS = 56  # of history beside a forecast, or as many as the forecast covers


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
        recent = past.dates > past.dates[-1] - max(RECENT_DAYS, len(coming.dates)) * ONE_DAY
        days = dates_through(past.dates[recent][0], past.dates[-1])
        actual = pd.Series(past.arrivals, past.dates).reindex(days)  # no line across a day without data
        axes.plot(days, actual.to_numpy(), ".-", color="#777777", linewidth=0.7, markersize=4, label="actual")
        expected, low, high = (volume * each[coming.arrivals > 0] for each in (coming.arrivals, *coming.range))
        dates = coming.dates[coming.arrivals > 0]
        axes.plot(dates, expected, "o", color=COLOURS[0], markersize=3.5, label="forecast")
        axes.vlines(dates, low, high, color=COLOURS[0], alpha=0.35, linewidth=3, label="likely range")
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        axes.yaxis.set_major_formatter("{x:,g}")
        date_axis(axes)

    return Panel("The forecast, after the latest weeks", draw, "", "Arrivals a day")


def burstiness_panel(forecasts: Forecasts) -> Panel:
    demand = forecasts.final
    mean_service = demand.service.distribution.mean

    def measured(axes: Axes) -> None:
        windows, value, low, high = np.array(
            [(point.window, *point.index) for point in forecasts.findings.dispersion]
        ).T
        axes.plot(windows, value, marker="o", markersize=4, color=COLOURS[0], label="your arrivals, with 95% range")
        axes.fill_between(windows, low, np.minimum(high, 100 * value), color=COLOURS[0], alpha=0.2, linewidth=0)
        axes.axvline(mean_service, color=COLOURS[1], linestyle=":", linewidth=1.4, label="one service")
        axes.set_xscale("log")
        if value.min() > 0 and value.max() > 5:
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
            axes.yaxis.set_minor_formatter("")
        ticks = [tick for tick in (15, 60, 300, 900, HOUR, 4 * HOUR, DAY) if tick >= min(windows[0], mean_service)]
        axes.set_xticks(ticks, ["a day" if tick == DAY else span(tick) for tick in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")

    def assumed(axes: Axes) -> None:
        rows = demand_rows(demand, 1).assign(scv=demand.forecast.scv)
        steps(axes, next(iter(days_of_week(rows).values())), "scv", color=COLOURS[0], linewidth=2, label="assumed")
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.9, label="purely random (Poisson)")
        clock_axis(axes, rows)

    if not forecasts.basis.is_real:
        return Panel("Burstiness given with the forecast", assumed, "Time of day", "Variance over mean")
    return Panel("How much arrivals vary between like days", measured, "Counted over", "Variance over mean")
