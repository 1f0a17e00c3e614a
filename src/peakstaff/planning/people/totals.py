"""Hours added up as a planner counts them."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.week import HOUR

WORKING_DAYS = 5


def weekly(daily: Floats) -> float:
    """The sum of each weekday's mean, so that a plan that ends in mid-week favours no weekday."""
    weekdays = np.arange(len(daily)) % 7
    return float((np.bincount(weekdays, daily) / np.bincount(weekdays)).sum())


@dataclass(frozen=True)
class Totals:
    """The hours of a mean week, or of the whole plan if that is shorter."""

    days: int
    serving_hours: float
    paid_hours: float

    @classmethod
    def of_days(cls, serving_hours: Floats, paid_hours: Floats) -> "Totals":
        return cls(min(len(paid_hours), 7), weekly(serving_hours), weekly(paid_hours))

    @classmethod
    def sum(cls, parts: Iterable["Totals"]) -> "Totals":
        days, serving_hours, paid_hours = np.array(list(map(astuple, parts))).T
        return cls(int(days.max()), float(serving_hours.sum()), float(paid_hours.sum()))

    def full_time_equivalents(self, full_time: float) -> float:
        """`full_time` is one person's paid week, in seconds."""
        return self.paid_hours / (full_time / HOUR * min(self.days / WORKING_DAYS, 1))
