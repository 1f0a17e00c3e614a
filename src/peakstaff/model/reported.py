"""What an interval report says happened, beside its counts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Reported:
    """Each grid is days by slots, like the history's counts. A column that the file lacks is None; a gap is NaN."""

    service_level: Floats | None = None  # a share
    wait: Floats | None = None  # the mean, in seconds
    abandoned: Floats | None = None  # a count
    agents: Floats | None = None  # the mean number staffed or logged in
    wait_is_of_answered: bool = True  # as an average speed of answer is; otherwise `wait` is of all callers
    answer_within: float | None = None  # the service level's time limit in seconds, if its heading says
    time_to_abandon: Floats | None = None  # the mean wait of those who gave up, in seconds

    @property
    def _grids(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if isinstance(part, np.ndarray)}

    def select(self, days: Flags) -> "Reported":
        """The report of the days marked True."""
        return replace(self, **{name: grid[days] for name, grid in self._grids.items()})

    def with_gaps(self, places: Ints) -> "Reported":
        """With a day of which it says nothing before each of these days."""
        grids: dict[str, Any] = {name: np.insert(grid, places, np.nan, axis=0) for name, grid in self._grids.items()}
        return replace(self, **grids)
