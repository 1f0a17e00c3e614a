"""Panels of a queue's backtest: over time, against the other methods, and through the day."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from peakstaff.planning.plan import QueueResult
from peakstaff.reports.plans.drawing.axes import against_target, clock_axis, date_axis, method_look
from peakstaff.reports.sheets import Panel
from peakstaff.reports.style import COLOURS, INK
from peakstaff.reports.wording.measures import amount, measure_name


def _axis_label(queue: QueueResult) -> str:
    return measure_name(queue.target.measure, queue.target.answer_within)


def over_time_panel(queue: QueueResult) -> Panel:
    """The days of the first method: the planner's roster, or else the shifts, or else the recommended plan."""
    score, real_dates = next(iter(queue.scores.values())), queue.forecasts.basis.is_real
    days, surges = score.ordinary.days.query("weight > 0"), score.days.query("surge")
    achieved = days["achieved"].where(np.isfinite(days["achieved"]))
    days = days.assign(achieved=achieved, above=achieved * days["weight"], date=pd.to_datetime(days["date"]))

    def draw(axes: Axes) -> None:
        when = days["date"] if real_dates else np.arange(len(days)) + 1
        axes.plot(when, days["achieved"], ".", color="#aaaaaa", markersize=3 if len(days) > 99 else 6, label="a day")
        if len(surges):
            axes.plot(pd.to_datetime(surges["date"]), surges["achieved"], "x", color=INK, label="a surge, left out")
        if real_dates:
            plans = days.groupby("planned_on").agg({"date": ["min", "max"], "above": "sum", "weight": "sum"})
            first, last, above, weight = (plans[column] for column in plans)
            half = pd.Timedelta(hours=12)
            axes.hlines(above / weight, first - half, last + half, color=COLOURS[1], linewidth=2, label="one plan")
            date_axis(axes)
        so_far = days["above"].cumsum() / days["weight"].cumsum()
        axes.plot(when, so_far, color=COLOURS[0], linewidth=1.8, label="all days so far")
        against_target(axes, queue.target)

    return Panel("Over time", draw, "" if real_dates else "Simulated day", _axis_label(queue))


def cost_panel(queue: QueueResult) -> Panel:
    def draw(axes: Axes) -> None:
        for row in (score.ordinary.row for score in queue.scores.values()):
            if np.isfinite(row["achieved"]):
                reach = np.nan_to_num([[row["achieved"] - row["low"]], [row["high"] - row["achieved"]]])
                look = method_look(row["method"], line=False)
                axes.errorbar(row["staff_hours"], row["achieved"], reach, capsize=3, **look)
        axes.margins(x=0.15, y=0.1)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        against_target(axes, queue.target)

    goal = amount(queue.target.measure, queue.target.value)
    return Panel(f"Result for the cost, target {goal}", draw, "Hours serving a day", _axis_label(queue))


def through_day_panel(queue: QueueResult) -> Panel:
    def draw(axes: Axes) -> None:
        for method, score in queue.scores.items():
            rows = score.ordinary.by_time
            middles = ((rows["start"] + rows["end"]) / 2).to_numpy()
            closed = np.flatnonzero(rows["start"].to_numpy()[1:] > rows["end"].to_numpy()[:-1]) + 1
            shown = np.where(np.isfinite(rows["achieved"]), rows["achieved"], np.nan)
            axes.plot(np.insert(middles, closed, np.nan), np.insert(shown, closed, np.nan), **method_look(method))
        against_target(axes, queue.target)
        clock_axis(axes, rows)

    return Panel("Through the day", draw, "Time of day", _axis_label(queue))
