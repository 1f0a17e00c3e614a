"""The page of `peakstaff track`. Its figures are SVG, which is quick to make and sharp on a phone."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.model.week import HOUR, clock
from peakstaff.planning.tracking.status import GroupStatus, QueueStatus, Status
from peakstaff.reports.pages import render
from peakstaff.reports.tracking import progress
from peakstaff.reports.tracking.advice import advice, moment
from peakstaff.reports.wording.days import day_heading, day_name
from peakstaff.reports.wording.numbers import figure, signed


def _chart(rows: pd.DataFrame, ticks: Sequence[tuple[float, str]]) -> dict[str, Any]:
    """Draw rows that have a start, an end and the three series, in a box that is 100 wide and 100 high."""
    first, last = rows["start"].min(), rows["end"].max()
    highest = max(np.nanmax(rows[["forecast", "arrivals", "updated"]].to_numpy()), 1e-9)
    unit = 10 ** math.floor(math.log10(highest)) / 2.5
    top = math.ceil(1.03 * highest / unit) * unit

    def across(time: float) -> float:
        return round(100 * (time - first) / (last - first), 2)

    def pieces(name: str) -> list[tuple[float, float, float]]:
        known = rows[["start", "end", name]].dropna().to_numpy()
        return [(across(start), across(end), round(100 - 100 * value / top, 2)) for start, end, value in known]

    def line(name: str) -> str:
        steps = pieces(name)
        joins = [place > 0 and steps[place - 1][1] == left for place, (left, _, _) in enumerate(steps)]
        return "".join(
            f"{'L' if joined else 'M'}{left},{y}H{right}" for joined, (left, right, y) in zip(joins, steps, strict=True)
        )

    return {
        "bars": "".join(f"M{left},100V{y}H{right}V100Z" for left, right, y in pieces("arrivals")),
        "forecast": line("forecast"),
        "updated": line("updated"),
        "levels": [figure(top * share) for share in (1, 0.5, 0)],
        "ticks": [(across(time), label) for time, label in ticks],
    }


def _day_chart(rows: pd.DataFrame) -> dict[str, Any]:
    series = ["forecast", "arrivals", "updated"]
    hourly = rows.assign(**rows[series].div((rows["end"] - rows["start"]) / HOUR, axis=0))
    first, last = rows["start"].min(), rows["end"].max()
    step = HOUR * math.ceil((last - first) / HOUR / 5)
    return _chart(hourly, [(time, clock(time)) for time in np.arange(math.ceil(first / step) * step, last, step)])


def _period_chart(rows: pd.DataFrame) -> dict[str, Any]:
    """Draw the arrivals by day. Today's updated forecast includes those who have come."""
    days = rows.groupby("date")[["forecast", "arrivals", "updated"]].sum(min_count=1)
    days["updated"] += days["arrivals"].fillna(0)
    places = np.arange(len(days))
    labels = [(place + 0.5, day_heading(days.index[place])[-1]) for place in places[1 :: math.ceil(len(days) / 4)]]
    return _chart(days.assign(start=places, end=places + 1), labels)


def _queue_part(status: Status, name: str, queue: QueueStatus) -> dict[str, Any]:
    rows = queue.rows
    date = rows["date"][queue.next_day.rows].iloc[0] if queue.next_day else rows["date"].iloc[-1]
    return {
        "day": day_name(date),
        "day_chart": _day_chart(rows[rows["date"] == date]),
        "period_chart": _period_chart(rows) if rows["date"].nunique() > 1 else None,
        "sentences": progress.in_detail(status, name),
    }


def _group_part(group: GroupStatus, *, has_shifts: bool) -> dict[str, Any]:
    coming = group.rows[group.next_day]
    people = [
        {
            "Time": f"{clock(start)}–{clock(end)}",
            "On shift" if has_shifts else "Planned": figure(planned),
            "Needed": figure(needed),
            "Change": signed(needed - planned) if needed != planned else "",
        }
        for start, end, planned, needed in coming[["start", "end", "people", "people_needed"]].to_numpy()
    ]
    return {"day": day_name(coming["date"].iloc[0]), "people": people}


def tracking_page(name: str, status: Status, warnings: Sequence[str], notes: Sequence[str]) -> str:
    has_shifts = bool(status.plan.shift_costs)
    return render(
        "tracking.html",
        title="How the plan is doing" + ("" if name == "plan" else f": {name}"),
        moment=moment(status),
        advice=advice(status),
        queues={queue: _queue_part(status, queue, each) for queue, each in status.queues.items()},
        groups={
            group: _group_part(each, has_shifts=has_shifts)
            for group, each in status.groups.items()
            if each.next_day.any()
        },
        warnings=warnings,
        notes=notes,
    )
