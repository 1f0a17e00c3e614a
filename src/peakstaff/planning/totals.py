"""A plan's hours, added up as a planner counts them."""

from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Ints
from peakstaff.model.notation import counted
from peakstaff.model.week import HOUR
from peakstaff.planning.expected_demand import ExpectedDemand
from peakstaff.planning.formulas import people_needed

WORKING_DAYS = 5


@dataclass(frozen=True)
class Terms:
    """How people are employed. Field names are config keys."""

    shrinkage: float = 0.0
    full_time: float = 40 * HOUR  # a week


@dataclass(frozen=True)
class Totals:
    period: str  # `a week`, or for a shorter plan `a day` or `for the 3 days`
    serving: float  # hours
    paid: float
    full_time_equivalents: float


def planned_days(demand: ExpectedDemand) -> Ints:
    """The day types that the plan is for, closed ones included. A dated forecast ends with its last open date."""
    if demand.made_on:
        return demand.days.kinds[demand.days.counted]
    return np.arange(demand.intervals.kinds.max() + 1 if demand.day_names[0][0].isdigit() else len(demand.day_names))


def totals(demand: ExpectedDemand, servers: Ints, terms: Terms) -> Totals:
    """A week is the sum of each weekday's mean, so a plan that ends in mid-week favours none."""
    days, intervals = planned_days(demand), demand.intervals
    weekdays = np.arange(len(days)) % 7

    def hours(heads: Ints) -> float:
        daily = np.bincount(intervals.kinds, heads * intervals.lengths / HOUR, len(demand.day_names))[days]
        return float((np.bincount(weekdays, daily) / np.bincount(weekdays)).sum())

    paid = hours(people_needed(servers, terms.shrinkage))
    period = "a week" if len(days) >= 7 else "a day" if len(days) == 1 else f"for the {counted(len(days), 'day')}"
    one_person = terms.full_time / HOUR * min(len(days) / WORKING_DAYS, 1)
    return Totals(period, hours(servers), paid, paid / one_person)
