"""People for a table's servers, and their hours added up as a planner counts them."""

from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import HOUR
from peakstaff.staffing.load_profile import ceiling

WORKING_DAYS = 5


@dataclass(frozen=True)
class Employment:
    """Field names are config keys."""

    shrinkage: float = 0.0
    full_time: float = 40 * HOUR  # a week


@dataclass(frozen=True)
class Totals:
    days: int  # that they are for: a week, or all of a shorter plan
    serving: float  # hours
    paid: float
    full_time_equivalents: float


def people_needed(servers: Floats | Ints, shrinkage: float) -> Ints:
    """21 servers at 30% shrinkage need 30 people, though 21 / 0.7 is a hair over 30 in floating point."""
    return ceiling(servers / (1 - shrinkage))


def weekly(daily: Floats) -> float:
    """The sum of each weekday's mean, so that a plan that ends in mid-week favours none."""
    weekdays = np.arange(len(daily)) % 7
    return float((np.bincount(weekdays, daily) / np.bincount(weekdays)).sum())


def totals(serving: Floats, paid: Floats, employment: Employment) -> Totals:
    """From each day's hours."""
    one_person = employment.full_time / HOUR * min(len(paid) / WORKING_DAYS, 1)
    return Totals(min(len(paid), 7), weekly(serving), weekly(paid), weekly(paid) / one_person)
