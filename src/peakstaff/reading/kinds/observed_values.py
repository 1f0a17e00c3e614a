"""A column of observed values, for an empirical distribution."""

from pathlib import Path

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.reading.account import Account
from peakstaff.reading.columns.roles import choose, find_column, require
from peakstaff.reading.files.opening import opened
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.rows.filters import load_filtered
from peakstaff.reading.values.durations import read_durations


def read_values(
    path: Path | str, options: ReadOptions | None = None, *, needs_unit: bool = False
) -> tuple[Floats, Account]:
    """The values in file order, in seconds where the file or `duration_unit` gives a unit.

    Numbers without any unit come back as they stand, or are refused if `needs_unit` is set.
    """
    with opened(path, options) as table:
        if not find_column(table, "value"):
            choose(table, "value", table.spare(r"^[-+.,]?\d"))
        name = require(table, "value", "the values", [])
        load_filtered(table, name)
        values = read_durations(table, name, None if needs_unit else "s")
        values = values[table.drop(np.isnan(values), "no value")]
        if not values.any():
            raise InputError(f"{path}: every value in column '{name}' is zero")
    return values, table.account
