"""Figures of a backtest: over time, against the other methods, and through the day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.planning.backtest import Backtest
from peakstaff.planning.wording import amount, measure_name
from peakstaff.reports.plans.axes import clock_axis, date_axis, method_look
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, INK


def _against_target(axes: Axes, target: Target) -> None:
    axes.axhline(target.value, color=INK, linestyle="--", linewidth=0.9, label="target")
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,g} s" if target.measure in WAITS else f"{100 * value:g}%")
    )
    if target.measure != "service_level":
        axes.set_ylim(bottom=0)


def _name(backtest: Backtest) -> str:
    return measure_name(backtest.target.measure, backtest.target.answer_within)


def over_time_panel(backtest: Backtest, *, real_dates: bool = True) -> Panel:
    """Of the table's first method: the planner's roster, or else the shifts, or else the recommended plan."""
    days = backtest.days[(backtest.days["method"] == backtest.table["method"].iloc[0]) & (backtest.days["weight"] > 0)]
    achieved = days["achieved"].where(np.isfinite(days["achieved"]))
    days = days.assign(achieved=achieved, above=achieved * days["weight"], date=pd.to_datetime(days["date"]))

    def draw(axes: Axes) -> None:
        when = days["date"] if real_dates else np.arange(len(days)) + 1
        axes.plot(when, days["achieved"], ".", color="#aaaaaa", markersize=3 if len(days) > 99 else 6, label="a day")
        if real_dates:
            plans = days.groupby("planned_on").agg({"date": ["min", "max"], "above": "sum", "weight": "sum"})
            first, last, above, weight = (plans[column] for column in plans)
            half = pd.Timedelta(hours=12)
            axes.hlines(above / weight, first - half, last + half, color=COLOURS[1], linewidth=2, label="one plan")
            date_axis(axes)
        so_far = days["above"].cumsum() / days["weight"].cumsum()
        axes.plot(when, so_far, color=COLOURS[0], linewidth=1.8, label="all days so far")
        _against_target(axes, backtest.target)

    return Panel("Over time", draw, "" if real_dates else "Simulated day", _name(backtest))


def cost_panel(backtest: Backtest) -> Panel:
    def draw(axes: Axes) -> None:
        for row in backtest.table.to_dict("records"):
            if np.isfinite(row["achieved"]):
                reach = np.nan_to_num([[row["achieved"] - row["low"]], [row["high"] - row["achieved"]]])
                look = method_look(row["method"], line=False)
                axes.errorbar(row["staff_hours"], row["achieved"], reach, capsize=3, **look)
        axes.margins(x=0.15, y=0.1)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        _against_target(axes, backtest.target)

    goal = amount(backtest.target.measure, backtest.target.value)
    return Panel(f"Result for the cost, target {goal}", draw, "Hours serving a day", _name(backtest))


def through_day_panel(backtest: Backtest) -> Panel:
    def draw(axes: Axes) -> None:
        for method, rows in backtest.by_time.groupby("method", sort=False):
            middles = ((rows["start"] + rows["end"]) / 2).to_numpy()
            closed = np.flatnonzero(rows["start"].to_numpy()[1:] > rows["end"].to_numpy()[:-1]) + 1
            shown = np.where(np.isfinite(rows["achieved"]), rows["achieved"], np.nan)
            axes.plot(np.insert(middles, closed, np.nan), np.insert(shown, closed, np.nan), **method_look(str(method)))
        clock_axis(axes, backtest.by_time)
        _against_target(axes, backtest.target)

    return Panel("Through the day", draw, "Time of day", _name(backtest))


def backtest_sheet(backtests: Sequence[Backtest], *, real_dates: bool) -> Sheet:
    rows = [
        (over_time_panel(each, real_dates=real_dates), cost_panel(each), through_day_panel(each)) for each in backtests
    ]
    return Sheet([panel for row in rows for panel in row], 3)
