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


def _may_be_duration(table: Table, name: str) -> bool:
    quantity = quantity_of(name)
    looks_timed = (
        table.units[name] is not None
        or table.holds(name, r"^0?0?:\d\d(:\d\d)?$")
        or (table.holds(name, NUMBER) and re.search("(?i)time(?!stamp| ?zone)", name))
    )
    is_clock = table.holds(name, r"^(0?[1-9]|1\d|2[0-3]):\d\d:\d\d") or re.search("(?i)start|entry|exit", name)
    is_timed = quantity in SERVICE_TIMES or (quantity is None and looks_timed and not is_clock)
    return bool(is_timed and table.holds(name, r"\d"))


def _may_be_count(table: Table, name: str) -> bool:
    if not table.holds(name, NUMBER) or says_forecast(name):
        return False
    if table.role("count"):
        return quantity_of(name) in (*COUNTS, Quantity.OUTBOUND, None)
    cells = table.samples[name]
    numbers_rows = len(set(cells)) > min(max(len(cells) / 10, 50), 0.9 * len(cells))
    return quantity_of(name) is Quantity.OFFERED and table.options.columns.count is None and not numbers_rows


def _says_when_or_what(table: Table, name: str) -> bool:
    is_answer = rank(name, "answer") is not None and not table.holds(name, NUMBER)
    is_moment = table.holds(name, DATE) or is_answer or rank(name, "end") is not None
    return is_moment or says_label(name) or squash(name) in ("hour", "hr", "minute", "second")


def account_for_columns(table: Table) -> None:
    """Every column is named: with its role, in a warning, or as not needed."""
    unused = [name for name in table.without_role() if name not in table.filtered_columns()]
    explained = {*table.explained, *table.options.others_columns}
    amounts = [name for name in unused if name not in explained and not _says_when_or_what(table, name)]
    timed = [name for name in amounts if _may_be_duration(table, name)]
    counts = [name for name in amounts if name not in timed and _may_be_count(table, name)]
    durations = timed if table.options.needs_durations else []
    if counts:
        table.warn("unused_counts", columns=counts)
    if durations:
        table.warn("unused_durations", columns=durations)
    if others := [name for name in unused if name not in counts + durations]:
        table.note("columns_not_needed", columns=others)
