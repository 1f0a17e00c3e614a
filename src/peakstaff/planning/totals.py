"""A plan's hours, added up as a planner counts them."""

from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.notation import counted
from peakstaff.model.week import HOUR
from peakstaff.planning.demand.expected import ExpectedDemand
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


def totals_by_day(serving: Floats, paid: Floats, terms: Terms) -> Totals:
    """From each day's hours. A week is the sum of each weekday's mean, so a plan that ends in mid-week favours none."""
    days = len(paid)
    weekdays = np.arange(days) % 7
    hours = [float((np.bincount(weekdays, daily) / np.bincount(weekdays)).sum()) for daily in (serving, paid)]
    period = "a week" if days >= 7 else "a day" if days == 1 else f"for the {counted(days, 'day')}"
    one_person = terms.full_time / HOUR * min(days / WORKING_DAYS, 1)
    return Totals(period, hours[0], hours[1], hours[1] / one_person)


def totals(demand: ExpectedDemand, servers: Ints, terms: Terms) -> Totals:
    def daily(heads: Ints) -> Floats:
        hours = np.bincount(demand.intervals.kinds, heads * demand.intervals.lengths / HOUR, len(demand.day_names))
        return hours[planned_days(demand)].astype(float)

    return totals_by_day(daily(servers), daily(people_needed(servers, terms.shrinkage)), terms)
