"""Panels of what the centre really achieved, and of the model beside it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from peakstaff.planning.observed.check import Observed
from peakstaff.reports.plans.drawing.axes import against_target, clock_axis, date_axis
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, INK
from peakstaff.reports.wording.measures import measure_name


def by_day_panel(observed: Observed) -> Panel:
    days = observed.days.set_index(pd.to_datetime(observed.days["date"])).asfreq("D")  # no line across a closed day
    size = 3 if len(days) > 99 else 5

    def draw(axes: Axes) -> None:
        axes.plot(days["observed"], "o-", color=INK, linewidth=0.8, markersize=size, label="what you had")
        if observed.check:
            look: dict[str, Any] = {
                "color": COLOURS[0],
                "markerfacecolor": "none",
                "linewidth": 0.8,
                "markersize": size,
            }
            axes.plot(days["modelled"], "s-", label="the model, with your people", **look)
            if len(unseen := days.index[days["held_out"].eq(True)]):
                half = pd.Timedelta(hours=12)
                axes.axvspan(
                    unseen[0] - half, unseen[-1] + half, color="#f3f3f3", zorder=0, label="days it had not seen"
                )
        date_axis(axes)
        against_target(axes, observed.target)

    return Panel(
        "What happened, by day", draw, "", measure_name(observed.target.measure, observed.target.answer_within)
    )


def by_time_panel(observed: Observed) -> Panel:
    rows = observed.by_time

    def draw(axes: Axes) -> None:
        shown = rows["observed"].where(rows["weight"] >= np.median(rows["weight"]) / 50)
        axes.plot((rows["start"] + rows["end"]) / 2, shown, "o", color=INK, markersize=4, label="what you had")
        against_target(axes, observed.target)
        clock_axis(axes, rows)

    name = measure_name(observed.target.measure, observed.target.answer_within)
    return Panel("What happened, by time of day", draw, "Time of day", name)


def no_waits_sheet() -> Sheet:
    def explain(axes: Axes) -> None:
        axes.axis("off")
        axes.text(0.5, 0.5, "Your file does not show how long customers waited.", ha="center", va="center")

    return Sheet([Panel("What happened", explain)], panel_height=0.5)
