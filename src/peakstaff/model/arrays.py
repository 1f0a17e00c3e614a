"""The kinds of array that pass between modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]


def divide(above: Floats, below: Floats) -> Floats:
    """A ratio that is 0 where there is nothing to divide by."""
    return np.divide(above, below, out=np.zeros(np.broadcast(above, below).shape), where=below > 0)


def median_of_known(values: Floats, axis: int) -> Floats:
    """As `np.nanmedian`, which is slow on small tables and warns where nothing is known."""
    ordered, count = np.sort(values, axis), (~np.isnan(values)).sum(axis, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, place, axis) for place in ((count - 1) // 2, count // 2))
    return ((lower + upper) / 2).squeeze(axis)
