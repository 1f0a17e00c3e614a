"""A planner's own forecast."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Forecast:
    """`intervals` has the columns day, start, end, arrivals, handle_time and scv, in order of time.

    `day` is the name of a `Day`. `start` and `end` are seconds from its midnight.
    `handle_time` (seconds) and `scv` (c_A²) are NaN where the file does not give them.
    """

    intervals: pd.DataFrame
