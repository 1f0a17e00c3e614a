"""Checks on a reading as a whole: that it makes sense, and that no column which matters was passed over."""

import re

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.history import History
from peakstaff.model.week import DAY, HOUR, span
from peakstaff.reading.filters import filtered_columns
from peakstaff.reading.patterns import DATE, NUMBER
from peakstaff.reading.table import Table
from peakstaff.reading.vocabulary import (
    COUNTS,
    SERVICE_TIMES,
    Quantity,
    quantity_of,
    rank,
    says_forecast,
    says_label,
    squash,
)

_OF_CALLS = r"(?i)call|talk|aht|handl|acd|bill"


def midnight_pile(table: Table, times: Floats | Ints, name: str, counts: Floats | None = None) -> Flags:
    """The rows to leave out because they are at exactly 00:00, which is how a date without a time reads."""
    at_midnight = times % DAY == 0
    if table.options.midnight or not at_midnight.any():
        return at_midnight & (table.options.midnight == "drop")
    weights = None if counts is None else np.nan_to_num(counts)
    by_second = np.bincount(np.ceil(times % DAY).astype(np.int64), weights, minlength=2)
    busiest = by_second[1:].max()
    is_pile = by_second[0] > max(3 * busiest + 3 * np.sqrt(busiest), 5)
    if is_pile:
        problem = (
            f"puts {by_second[0]:,.0f} arrivals at exactly midnight, far more than at any other time. "
            "They may be rows whose time is unknown: set `midnight`"
        )
        table.ask_about(at_midnight, name, problem, [{"midnight": "drop"}, {"midnight": "keep"}])
    return at_midnight & is_pile & (busiest > 0)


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


def _could_matter(table: Table, name: str, has_counts: bool) -> str | None:
    """The key that would use the column, if it could change the answer."""
    quantity = quantity_of(name)
    if (
        table.holds(name, DATE)
        or (rank(name, "answer") is not None and not table.holds(name, NUMBER))
        or rank(name, "end") is not None
    ):
        return None
    if says_label(name) or squash(name) in ("hour", "hr", "minute", "second"):
        return None
    looks_timed = (
        table.units[name] is not None
        or table.holds(name, r"^0?0?:\d\d(:\d\d)?$")
        or (table.holds(name, NUMBER) and re.search("(?i)time(?!stamp| ?zone)", name))
    )
    is_clock = table.holds(name, r"^(0?[1-9]|1\d|2[0-3]):\d\d:\d\d") or re.search("(?i)start|entry|exit", name)
    if table.holds(name, r"\d") and (quantity in SERVICE_TIMES or (quantity is None and looks_timed and not is_clock)):
        return "columns.duration" if table.options.needs_durations else None
    if not table.holds(name, NUMBER) or says_forecast(name):
        return None
    numbers_rows = len(set(table.samples[name])) > min(
        max(len(table.samples[name]) / 10, 50), 0.9 * len(table.samples[name])
    )
    if has_counts:
        return "columns.count" if quantity in (*COUNTS, Quantity.OUTBOUND, None) else None
    return (
        "columns.count"
        if quantity is Quantity.OFFERED and table.options.columns.count is None and not numbers_rows
        else None
    )


def account_for_columns(table: Table, *, has_counts: bool) -> None:
    """Every column is named: with its role, in a warning, or as not used."""
    roles = " + ".join(table.account.columns.values())
    unused = [name for name in table.names if table.samples[name] and f" + {name} + " not in f" + {roles} + "]
    unused = [name for name in unused if name not in filtered_columns(table)]
    keys = {name: _could_matter(table, name, has_counts) for name in unused if name not in table.explained}
    for key, what in (("columns.count", "counts arrivals"), ("columns.duration", "is part of the service time")):
        if names := [name for name in keys if keys[name] == key]:
            table.warn(f"Not used: {', '.join(map(repr, names))}. If one {what}, list it under `{key}`.")
    if names := [name for name in unused if not keys.get(name)]:
        table.note(f"Not needed: {', '.join(map(repr, names))}.")
