"""Checks that a reading as a whole makes sense."""

import re

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.history import History
from peakstaff.model.week import DAY, HOUR
from peakstaff.reading.files.limits import check_limit
from peakstaff.reading.files.table import Table

NIGHT_ENDS = 6 * HOUR
_OF_CALLS = r"(?i)call|talk|aht|handl|acd|bill"


def check_extent(table: Table, times: Floats) -> None:
    first, last = (np.datetime64(int(time // DAY), "D") for time in (times.min(), times.max()))
    fix = f"it runs from {first} to {last}, so correct a stray date or set `filter.since` and `filter.until`"
    check_limit(table.path, "days from first to last", float(np.ptp(times) // DAY), fix)


def check_service_time(table: Table, seconds: float) -> None:
    roles = table.account.columns
    of_calls = any(re.search(_OF_CALLS, name) for names in roles.values() for name in names)
    if seconds > (HOUR if of_calls else DAY) or seconds < 3:
        table.warn("odd_service_time", seconds=seconds, columns=roles.get("duration", ()))


def check_volumes(table: Table, length: float) -> None:
    """A heading may show that a column is not the number in each interval, whose `length` is in seconds."""
    columns = table.account.columns["count"]
    name = " ".join(columns)
    if re.search(r"(?i)%|percent|\bshare\b", name):
        table.warn("count_may_be_share", columns=columns)
    elif re.search(r"(?i)(per[ _]?|/ ?)(h|hr|hour)\b", name) and length != HOUR:
        table.warn("count_may_be_rate", columns=columns, length=length)


def _check_running_total(table: Table, history: History) -> None:
    steps = np.concatenate([np.diff(day[day > 0]) for day in history.counts])
    if np.sum(steps > 0) >= 30 and np.mean(steps < 0) < 0.02:
        table.warn("count_may_be_running_total", columns=table.account.columns["count"])


def check_history(table: Table, history: History) -> None:
    by_slot = np.nansum(history.counts, axis=0)
    times = np.arange(len(by_slot)) * history.slot
    night, afternoon = (
        by_slot[(times >= start) & (times < start + NIGHT_ENDS)].sum() / by_slot.sum() for start in (0, DAY / 2)
    )
    if night > 0.3 and afternoon < 0.01 and table.options.clock != "24h":
        table.warn("busy_only_at_night", share=float(night))
    if history.log is None:
        check_volumes(table, history.slot)
        _check_running_total(table, history)
    served, work = history.service_totals(DAY)
    if served.sum():
        check_service_time(table, float(work.sum() / served.sum()))
