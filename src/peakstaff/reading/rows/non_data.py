"""Rows that are not data: blanks, labelled totals, repeated headers and footnotes."""

import numpy as np
import pyarrow.compute as pc

from peakstaff.reading.files.cells import matches, matches_among
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import TOTAL

_REMARK = r"^[^\d:]+$|^[#*]|^\pL{4,}:? \pL{2,}|^\pL+: |^Page "  # alone in the first cell of a row


def drop_non_data(table: Table, key: str) -> None:
    """Judged by the columns loaded so far, of which the first labels a total. Data has digits in the `key` column."""
    filled = sum((~table.blank(name)).astype(np.int16) for name in table.columns)
    first = next(iter(table.columns.values()))
    totals = matches(first, r"(?i)^(grand |sub)?totals?:?$")
    totals = totals & ~totals.all()  # unless that is the name of the one queue in the file
    valueless = ~matches(table.columns[key], r"\d")
    for name, column in table.columns.items():
        if name in (key, table.role("date")):
            totals |= matches(column, TOTAL)
        elif valueless.any():
            totals |= matches_among(column, TOTAL, valueless)
    alone = np.asarray(filled == 1)
    reasons = {
        "blank": np.asarray(filled == 0),
        "a total": totals,
        "the header again": np.asarray(pc.equal(table.columns[key], key), dtype=bool),
        "a note": matches_among(first, _REMARK, alone),
    }
    table.drop_each(reasons)
