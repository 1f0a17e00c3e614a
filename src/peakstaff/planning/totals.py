"""People for a table's servers, and their hours added up as a planner counts them."""

import bisect
from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import HOUR
from peakstaff.planning.goal import Table
from peakstaff.staffing.load_profile import ceiling

WORKING_DAYS = 5


@dataclass(frozen=True)
class Employment:
    """Field names are config keys."""

    shrinkage: float | None = None
    full_time: float = 40 * HOUR  # a week


@dataclass(frozen=True)
class Totals:
    days: int  # that they are for: a week, or all of a shorter plan
    serving: float  # hours
    paid: float
    full_time_equivalents: float

    @classmethod
    def together(cls, parts: Iterable["Totals"]) -> "Totals":
        days, *amounts = np.array(list(map(astuple, parts))).T
        return cls(int(days.max()), *(float(each.sum()) for each in amounts))


def people_needed(servers: Floats | Ints, shrinkage: float) -> Ints:
    """21 servers at 30% shrinkage need 30 people, though 21 / 0.7 is a hair over 30 in floating point."""
    return ceiling(servers / (1 - shrinkage))


def people_unrounded(table: Table, lengths: Floats, shrinkage: float) -> Floats:
    """People are rounded up once, from servers in real numbers. A person's rounding is worth less than a server's,
    so every row gets the same small part of a server more, just enough to supply the hours of the whole servers.
    """

    def with_part(part: float) -> Floats:
        return np.minimum(table.unrounded + part, table.servers) / (1 - shrinkage)

    def is_enough(hundredths: int) -> bool:
        supplied = lengths @ ceiling(with_part(hundredths / 100)) * (1 - shrinkage)
        return bool(supplied >= lengths @ table.servers * (1 - 1e-12))

    return with_part(bisect.bisect_left(range(101), True, key=is_enough) / 100)


def weekly(daily: Floats) -> float:
    """The sum of each weekday's mean, so that a plan that ends in mid-week favours none."""
    weekdays = np.arange(len(daily)) % 7
    return float((np.bincount(weekdays, daily) / np.bincount(weekdays)).sum())


def totals(serving: Floats, paid: Floats, employment: Employment) -> Totals:
    """From each day's hours."""
    one_person = employment.full_time / HOUR * min(len(paid) / WORKING_DAYS, 1)
    return Totals(min(len(paid), 7), weekly(serving), weekly(paid), weekly(paid) / one_person)
