"""Days that brought at least twice the forecast, far beyond chance. Plans are for ordinary days, not for these."""

import math
from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Dates, Floats, divide
from peakstaff.planning.demand.demand import Demand

SURGE_RATIO = 2.0  # of a day's arrivals to what was expected
SURGE_DEVIATIONS = 5.0  # standard deviations of chance, which a quiet centre's days must also exceed
FEWEST_FOR_LEVEL = 5  # days from which a period's level is judged; those that it lacks count as forecast


def _ratios_in_period(demand: Demand) -> Floats:
    """For each replayed day: its arrivals over the forecast if it is a surge, or else 0.

    A surge also stands out from the period's median day, and from the weeks around it where those are known. So a
    lasting change is none.
    """
    grid, period = demand.grid, demand.grid.period
    actual = grid.by_day_type(demand.actuals.arrivals)[period.day_types]
    expected = grid.by_day_type(demand.arrivals_where_known)[period.day_types]
    ratios = divide(actual, expected)
    judged = ratios[period.counted & (expected > 0)]
    if not len(judged):
        return np.zeros(len(ratios))
    level = np.median(np.append(judged, np.ones(max(FEWEST_FOR_LEVEL - len(judged), 0))))
    usual = expected * max(float(level), 1)
    deviations = 2 * (np.sqrt(actual) - np.sqrt(usual)) / math.sqrt(max(demand.forecast.scv.max(), 1))
    is_surge = (actual >= SURGE_RATIO * usual) & (deviations > SURGE_DEVIATIONS)
    is_surge &= ~np.isin(period.dates, demand.actuals.usual_dates)
    return np.where(is_surge & (period.dates <= grid.dates[-1]), ratios, 0.0)


def surge_ratios(demand: Demand) -> Floats:
    """For each planned date: its arrivals over the forecast if it is a surge, or else 0."""
    return _ratios_in_period(demand)[demand.grid.period.counted]


def with_hindsight(demand: Demand, usual_dates: Dates) -> Demand:
    """A past forecast, told which dates turned out to be usual. It may then be judged, but not learned from."""
    return replace(demand, actuals=replace(demand.actuals, usual_dates=usual_dates))


def without_surges(demand: Demand) -> Demand:
    """Mark the surges as unknown, and one on the eve too, which would leave a backlog. With none, return `demand`."""
    grid, actuals = demand.grid, demand.actuals
    rows = np.isin(grid.intervals.day_types, grid.period.day_types[_ratios_in_period(demand) > 0])
    if not rows.any():
        return demand
    arrivals, known_share = np.where(rows, 0.0, [actuals.arrivals, actuals.known_share])
    return replace(demand, actuals=replace(actuals, arrivals=arrivals, known_share=known_share))
