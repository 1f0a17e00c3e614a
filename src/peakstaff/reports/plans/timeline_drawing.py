"""A timeline of shifts as the page draws it. Positions are percentages of a day's width and of a chart's height."""

import itertools
from typing import Any

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import HOUR
from peakstaff.reports.plans.timeline import Lane, Timeline
from peakstaff.reports.wording.days import day_name
from peakstaff.reports.wording.numbers import figure


def _steps(x: Floats, people: Ints, top: int) -> str:
    """An SVG path that starts and ends on the baseline."""
    changes = np.flatnonzero(np.diff(people, prepend=-1))
    return "M0,100" + "".join(f"H{x[slot]:.4g}V{100 - 100 * people[slot] / top:.3g}" for slot in changes) + "H100V100"


def _pieces(x: Floats, lane: Lane) -> list[tuple[str, str, str]]:
    """The left edge, the width and the height of each stretch with the same number at work."""
    pieces = []
    for at_work, run in itertools.groupby(np.flatnonzero(lane.on_shift), lambda slot: lane.at_work[slot]):
        slots = list(run)
        left, right = x[slots[0]], x[slots[-1] + 1]
        pieces.append((f"{left:.4g}", f"{right - left:.4g}", f"{100 * at_work / lane.people:.3g}"))
    return pieces


def drawn_days(timeline: Timeline) -> list[dict[str, Any]]:
    first, last = timeline.edges[[0, -1]]
    x = 100 * (timeline.edges - first) / (last - first)
    every = next(hours for hours in (1, 2, 3, 4) if last - first <= 7 * hours * HOUR)
    hours = [hour for hour in range(0, 25, every) if first <= hour * HOUR <= last]
    ticks = [(f"{100 * (hour * HOUR - first) / (last - first):.4g}", hour) for hour in hours]
    top = max(1, *(max(day.needed.max(), day.at_work.max()) for day in timeline.days))
    return [
        {
            "heading": day_name(day.name),
            "paid_hours": figure(day.paid_hours),
            "lanes": [(lane, _pieces(x, lane)) for lane in day.lanes],
            "at_work": _steps(x, day.at_work, top),
            "needed": _steps(x, day.needed, top),
            "top": f"{top:,}",
            "ticks": ticks,
        }
        for day in timeline.days
    ]
