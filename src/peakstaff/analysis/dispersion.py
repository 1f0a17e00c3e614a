"""The index of dispersion for counts, I(t) = Var N(t) / E N(t), from independent sample paths (§5.2)."""

from collections.abc import Iterable

import numpy as np

from peakstaff.analysis.intervals import NORMAL_95
from peakstaff.model.arrays import Floats


def index_of_dispersion(paths: Iterable[Floats], lengths: Floats) -> dict[str, Floats]:
    """I at each length, with its 95% interval, from the points of rate-1 paths.

    The mean is known to be the length, so I is a plain average of squared departures.
    """
    count, first, second = 0, np.zeros(len(lengths)), np.zeros(len(lengths))
    for points in paths:
        departure = (points.searchsorted(lengths) - lengths) ** 2 / lengths
        count, first, second = count + 1, first + departure, second + departure**2
    index = first / count
    error = np.sqrt(np.maximum(second / count - index**2, 0) / max(count - 1, 1))
    factor = np.exp(NORMAL_95 * error / np.maximum(index, 1e-300))
    return {"expected_arrivals": lengths, "index": index, "low": index / factor, "high": index * factor}
