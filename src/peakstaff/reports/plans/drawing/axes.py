"""Lines and axes that the figures of a plan share. Rows are a table with `start` and `end` in seconds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.ticker import FuncFormatter, MultipleLocator

from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.model.week import HOUR, clock
from peakstaff.reports.style import COLOURS, DASHES, INK, MARKERS
from peakstaff.reports.wording.days import day_title
from peakstaff.reports.wording.measures import METHOD_NAMES

MOST_DAY_TYPES = 7


def days_of_week(week: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split a typical week into its days, by title."""
    days = list(week.groupby("day", sort=False))[:MOST_DAY_TYPES]
    return {day_title(str(day)): rows for day, rows in days}


def method_look(method: str, *, line: bool = True) -> dict[str, Any]:
    place = list(METHOD_NAMES).index(method)
    look = {"color": COLOURS[place], "label": METHOD_NAMES[method]}
    if not line:
        return look | {"marker": MARKERS[place], "linestyle": "none"}
    return look | {
        "linestyle": (*DASHES, (0, (2.5, 2.5)), (0, (8, 1)), (0, (3, 1)), (0, (6, 3)))[place],
        "linewidth": 1.8 if method in ("recommended", "shifts") else 1.1,
    }


def clock_axis(axes: Axes, rows: pd.DataFrame) -> None:
    first, last = rows["start"].min(), rows["end"].max()
    hours = next(hours for hours in (1, 2, 3, 4, 6) if last - first <= 5 * hours * HOUR)
    axes.xaxis.set_major_locator(MultipleLocator(HOUR * hours))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda seconds, _: clock(seconds)))
    axes.set_xlim(first, last)
    axes.set_ylim(bottom=0)


def date_axis(axes: Axes) -> None:
    axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2, maxticks=6))
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def against_target(axes: Axes, target: Target) -> None:
    if np.isfinite(target.value):
        axes.axhline(target.value, color=INK, linestyle="--", linewidth=0.9, label="target")
        axes.update_datalim([(0, target.value)], updatex=False)
        axes.autoscale(axis="y")
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,g} s" if target.measure in WAITS else f"{100 * value:g}%")
    )
    if target.measure != "service_level":
        axes.set_ylim(bottom=0)


def steps(axes: Axes, rows: pd.DataFrame, column: str, **style: Any) -> None:
    """Draw one day's rows as steps that fall to 0 in closed hours."""
    edges = np.union1d(rows["start"], rows["end"])
    heights = np.zeros(len(edges))
    heights[edges.searchsorted(rows["start"])] = rows[column]
    axes.plot(edges, np.append(heights[:-1], heights[-2]), drawstyle="steps-post", **style)
