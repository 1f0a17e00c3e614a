"""Holding cells against a value from the config."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Flags, Floats
from peakstaff.reading.options import Value
from peakstaff.reading.values.durations import written_seconds
from peakstaff.reading.values.numbers import to_floats

YES, NO = ("true", "yes", "y", "1"), ("false", "no", "n", "0")


def amounts_in(cells: pa.Array, decimal: str = ".") -> Floats:
    """Numbers as they stand, and clock times in seconds."""
    numbers = to_floats(cells, decimal)
    return np.where(np.isnan(numbers), written_seconds(cells, None), numbers)


def equals(cells: pa.Array, value: Value) -> Flags:
    """Which cells hold a value, in any letter case and however a number is written."""
    if isinstance(value, bool):  # YAML turns an unquoted yes or no into one
        return np.asarray(pc.is_in(pc.utf8_lower(cells), pa.array(YES if value else NO)), dtype=bool)
    wanted = pa.array([str(value).strip()])
    same = np.asarray(pc.equal(pc.utf8_lower(cells), pc.utf8_lower(wanted)[0]), dtype=bool)
    amount = amounts_in(wanted)[0]
    return same if np.isnan(amount) else same | (amounts_in(cells) == amount)
