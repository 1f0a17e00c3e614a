"""What the centre really achieved, and the model beside it, in words and figures."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from peakstaff.model.notation import counted
from peakstaff.planning.observed.check import Check, Observed
from peakstaff.planning.observed.presence import LONGEST_GAP, Source
from peakstaff.reports.plans.axes import against_target, clock_axis, date_axis
from peakstaff.reports.sheets import Panel, Sheet
from peakstaff.reports.style import COLOURS, INK
from peakstaff.reports.wording.measures import amount, in_words, measure_name
from peakstaff.reports.wording.numbers import figure

_WHO = {
    Source.CALLS: f"Someone counts as at work from their first call to their last, but for gaps "
    f"over {LONGEST_GAP // 60} minutes.",
    Source.LOGINS: "Someone counts as at work while logged in.",
    Source.REPORT: "The people at work are the staffed agents in your report.",
    Source.ROSTER: "The people at work are those on your roster.",
}


def _of_check(check: Check) -> list[str]:
    found = check.comparison
    pauses = f", on top of {check.paused:.0%} in pauses or breaks" if check.paused >= 0.005 else ""
    days = counted(found.days, "later day" if check.is_held_out else "day")
    tried = f"On {days} that it had not seen" if check.is_held_out else f"On the same {days}"
    follows = (
        ""
        if math.isnan(found.correlation)
        else f" From day to day, their correlation is {found.correlation:.2f}, where 1 is perfect."
    )
    return [
        f"{_WHO[check.source]} To give the waits that you had, they must have been unavailable for "
        f"{check.away.value:.0%} of that time (likely {check.away.low:.0%} to {check.away.high:.0%}){pauses}: "
        "wrap-up, short breaks and other work.",
        f"{tried}, with your real calls and people, the model gives "
        f"{in_words(found.target, amount(found.target.measure, found.modelled))}. "
        f"You had {amount(found.target.measure, found.target.value)}.{follows}",
    ]


def what_happened(observed: Observed, hours: float) -> list[str]:
    """`hours` are those of serving with which the plans would have given the same, or NaN."""
    target, check = observed.target, observed.check
    beside = "" if math.isnan(target.value) else f", against your target of {amount(target.measure, target.value)}"
    result = in_words(target, amount(target.measure, observed.overall))
    sentences = [f"Over {counted(len(observed.days), 'day')} in your file, you had {result}{beside}."]
    if check:
        sentences += _of_check(check)
    if check and math.isfinite(hours):
        worked = observed.days.query("held_out")["present_hours"].mean()
        sentences.append(
            f"On those days your people were present for {figure(worked)} hours a day. Placed as this way of planning "
            f"places them, {figure(hours / (1 - check.away.value))} would have given the same result."
        )
    return sentences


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


def observed_sheets(observed: Observed | None) -> list[Sheet]:
    def explain(axes: Axes) -> None:
        axes.axis("off")
        axes.text(0.5, 0.5, "Your file does not show how long customers waited.", ha="center", va="center")

    if observed is None:
        return [Sheet([Panel("What happened", explain)], panel_height=0.5)]
    return [Sheet([by_day_panel(observed)]), Sheet([by_time_panel(observed)])]
