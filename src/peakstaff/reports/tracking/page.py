"""The page of `peakstaff track`. Its figures are SVG, which is quick to make and sharp on a phone."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from peakstaff.model.week import HOUR, clock
from peakstaff.planning.shifts.shift_plan import SHIFTS
from peakstaff.planning.steering.tracking import Followed, Outlook, Tracking
from peakstaff.reports.pages import render
from peakstaff.reports.tracking.advice import advice, day_name, moment
from peakstaff.reports.wording.days import day_heading
from peakstaff.reports.wording.numbers import figure, signed


def _chart(rows: pd.DataFrame, ticks: Sequence[tuple[float, str]]) -> dict[str, Any]:
    """Rows have a start, an end and the three series. The drawing is 100 wide and 100 high."""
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
        own = pieces(name)
        joins = [place > 0 and own[place - 1][1] == left for place, (left, _, _) in enumerate(own)]
        return "".join(
            f"{'L' if joined else 'M'}{left},{y}H{right}" for joined, (left, right, y) in zip(joins, own, strict=True)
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
    """Today's updated forecast includes what has come."""
    days = rows.groupby("date")[["forecast", "arrivals", "updated"]].sum(min_count=1)
    days["updated"] += days["arrivals"].fillna(0)
    places = np.arange(len(days))
    labels = [(place + 0.5, day_heading(days.index[place])[-1]) for place in places[1 :: math.ceil(len(days) / 4)]]
    return _chart(days.assign(start=places, end=places + 1), labels)


def _day_shown(tracking: Tracking) -> str:
    rows = tracking.rows
    return str(rows[tracking.next_day.rows]["date"].iloc[0] if tracking.next_day else rows["date"].iloc[-1])


def _queue(tracking: Tracking) -> dict[str, Any]:
    rows, date = tracking.rows, _day_shown(tracking)
    return {
        "day": day_name(date),
        "day_chart": _day_chart(rows[rows["date"] == date]),
        "period_chart": _period_chart(rows) if rows["date"].nunique() > 1 else None,
    }


def _group(tracking: Tracking, outlook: Outlook) -> dict[str, Any]:
    coming = tracking.rows.loc[outlook.rows, ["start", "end", "people", "people_needed"]]
    people = [
        [f"{clock(start)}–{clock(end)}", planned, needed, signed(needed - planned) if needed != planned else ""]
        for start, end, planned, needed in coming.itertuples(index=False)
    ]
    return {"day": day_name(_day_shown(tracking)), "people": people, "has_shifts": tracking.plan.method == SHIFTS}


def tracking_page(name: str, followed: Followed, warnings: Sequence[str], notes: Sequence[str]) -> str:
    return render(
        "tracking.html",
        title="How the plan is doing" + ("" if name == "plan" else f": {name}"),
        moment=moment(followed),
        advice=advice(followed),
        queues={queue: _queue(each) for queue, each in followed.queues.items()},
        groups={group: _group(each, each.next_day) for group, each in followed.groups.items() if each.next_day},
        warnings=warnings,
        notes=notes,
    )
