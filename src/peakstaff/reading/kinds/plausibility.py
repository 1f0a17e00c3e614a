"""Checks that a reading as a whole makes sense."""

import re

import numpy as np

from peakstaff.model.history import History
from peakstaff.model.week import DAY, HOUR, span
from peakstaff.reading.files.table import Table

_OF_CALLS = r"(?i)call|talk|aht|handl|acd|bill"


def check_service_time(table: Table, seconds: float) -> None:
    name = table.account.columns.get("duration", "the time from answer to end")
    of_calls = any(re.search(_OF_CALLS, each) for each in table.account.columns.values())
    if seconds > (HOUR if of_calls else DAY) or seconds < 3:
        table.warn(
            f"A service lasts {span(seconds)} on average, going by '{name}'. If that is wrong, "
            "check `columns.duration`, `duration_unit` and `durations`."
        )


def check_volumes(table: Table, length: float) -> None:
    """A heading may show that a column is not the number in each interval, whose `length` is in seconds."""
    name = table.account.columns["count"]
    if re.search(r"(?i)%|percent|\bshare\b", name):
        table.warn(f"'{name}' is read as a number of arrivals. If it is a share, multiply it by the day's volume.")
    elif re.search(r"(?i)(per[ _]?|/ ?)(h|hr|hour)\b", name) and length != HOUR:
        table.warn(f"'{name}' is read as the arrivals in {span(length)}. If it is a rate, convert it to that.")


def _check_running_total(table: Table, history: History) -> None:
    steps = np.concatenate([np.diff(day[day > 0]) for day in history.counts])
    if np.sum(steps > 0) >= 30 and np.mean(steps < 0) < 0.02:
        table.warn(
            f"'{table.account.columns['count']}' never falls during a day. "
            "If it is a running total, export the arrivals in each interval instead."
        )


def check_history(table: Table, history: History) -> None:
    by_slot = np.nansum(history.counts, axis=0)
    hour = np.arange(len(by_slot)) * history.slot / HOUR
    night, afternoon = (by_slot[(hour >= start) & (hour < start + 6)].sum() / by_slot.sum() for start in (0, 12))
    if night > 0.3 and afternoon < 0.01 and table.options.clock != "24h":
        table.warn(
            f"{night:.0%} of the arrivals come between 00:00 and 06:00, and hardly any in the afternoon. "
            "Check that the times are local, and that they have their AM and PM; if so, set `clock: 24h`."
        )
    if history.log is None:
        check_volumes(table, history.slot)
        _check_running_total(table, history)
    served, work = history.service_totals(DAY)
    if served.sum():
        check_service_time(table, float(work.sum() / served.sum()))
