"""The columns that have no role, and whether any of them could change the answer."""

import re

from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import DATE, NUMBER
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
    unused = [name for name in unused if name not in table.filtered_columns()]
    keys = {name: _could_matter(table, name, has_counts) for name in unused if name not in table.explained}
    for key, what in (("columns.count", "counts arrivals"), ("columns.duration", "is part of the service time")):
        if names := [name for name in keys if keys[name] == key]:
            table.warn(f"Not used: {', '.join(map(repr, names))}. If one {what}, list it under `{key}`.")
    if names := [name for name in unused if not keys.get(name)]:
        table.note(f"Not needed: {', '.join(map(repr, names))}.")
