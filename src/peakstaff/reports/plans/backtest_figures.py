"""Figures of a backtest: over time, against the other methods, and through the day."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from peakstaff.planning.plan import Plan
from peakstaff.reports.plans.axes import against_target, clock_axis, date_axis, method_look
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, INK
from peakstaff.reports.wording.measures import amount, measure_name


def _name(plan: Plan) -> str:
    return measure_name(plan.target.measure, plan.target.answer_within)


def over_time_panel(plan: Plan) -> Panel:
    """Of the first method: the planner's roster, or else the shifts, or else the recommended plan."""
    score, real_dates = next(iter(plan.scores.values())), plan.forecasts.basis.is_real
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
        against_target(axes, plan.target)

    return Panel("Over time", draw, "" if real_dates else "Simulated day", _name(plan))


def cost_panel(plan: Plan) -> Panel:
    def draw(axes: Axes) -> None:
        for row in (score.row for score in plan.ordinary_scores.values()):
            if np.isfinite(row["achieved"]):
                reach = np.nan_to_num([[row["achieved"] - row["low"]], [row["high"] - row["achieved"]]])
                look = method_look(row["method"], line=False)
                axes.errorbar(row["staff_hours"], row["achieved"], reach, capsize=3, **look)
        axes.margins(x=0.15, y=0.1)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        against_target(axes, plan.target)

    goal = amount(plan.target.measure, plan.target.value)
    return Panel(f"Result for the cost, target {goal}", draw, "Hours serving a day", _name(plan))


def through_day_panel(plan: Plan) -> Panel:
    def draw(axes: Axes) -> None:
        for method, score in plan.ordinary_scores.items():
            rows = score.by_time
            middles = ((rows["start"] + rows["end"]) / 2).to_numpy()
            closed = np.flatnonzero(rows["start"].to_numpy()[1:] > rows["end"].to_numpy()[:-1]) + 1
            shown = np.where(np.isfinite(rows["achieved"]), rows["achieved"], np.nan)
            axes.plot(np.insert(middles, closed, np.nan), np.insert(shown, closed, np.nan), **method_look(method))
        against_target(axes, plan.target)
        clock_axis(axes, rows)

    return Panel("Through the day", draw, "Time of day", _name(plan))


def backtest_sheet(plans: Sequence[Plan]) -> Sheet:
    return Sheet([panel(plan) for plan in plans for panel in (over_time_panel, cost_panel, through_day_panel)], 3)
