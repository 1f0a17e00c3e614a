"""Rows at exactly 00:00, which is how a date without a time reads."""

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.week import DAY
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import either

_REASON = "at exactly midnight"


def drop_midnight_pile(table: Table, times: Floats | Ints, name: str, counts: Floats | None = None) -> Flags:
    """Returns which rows are kept."""
    at_midnight = times % DAY == 0
    if table.options.midnight or not at_midnight.any():
        return table.drop(at_midnight & (table.options.midnight == "drop"), _REASON)
    weights = None if counts is None else np.nan_to_num(counts)
    by_second = np.bincount(np.ceil(times % DAY).astype(np.int64), weights, minlength=2)
    busiest = by_second[1:].max()
    is_pile = by_second[0] > max(3 * busiest + 3 * np.sqrt(busiest), 5)
    if is_pile:
        problem = (
            f"puts {by_second[0]:,.0f} arrivals at exactly midnight, far more than at any other time. "
            "They may be rows whose time is unknown: set `midnight`"
        )
        table.ask_about(at_midnight, name, problem, either("midnight", "drop", "keep"))
    return table.drop(at_midnight & is_pile & (busiest > 0), _REASON)
