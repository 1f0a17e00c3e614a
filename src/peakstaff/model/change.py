"""Something about a queue that has changed for good."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from peakstaff.model.arrays import Dates, Flags
from peakstaff.model.week import ONE_DAY, weekdays_of


@dataclass(frozen=True)
class Change:
    """A change in one weekday's volume or opening hours, or in the handle time on all days."""

    kind: Literal["volume", "hours", "handle time"]
    since: np.datetime64  # the first date that shows it
    weekday: int | None = None
    before: float = np.nan  # the arrivals in a day, or the mean handle time in seconds
    after: float = np.nan

    def concerns(self, dates: Dates) -> Flags:
        return np.ones(len(dates), bool) if self.weekday is None else weekdays_of(dates) == self.weekday

    def is_like(self, other: "Change") -> bool:
        """Whether the two are one change, as seen at different times. More days may move its start by a week."""
        return (self.kind, self.weekday) == (other.kind, other.weekday) and bool(
            abs(self.since - other.since) <= 7 * ONE_DAY
        )


def outdated(dates: Dates, changes: Iterable[Change]) -> Flags:
    """Which dates show how things were before one of the changes."""
    flags = np.zeros(len(dates), bool)
    for change in changes:
        flags |= change.concerns(dates) & (dates < change.since)
    return flags
