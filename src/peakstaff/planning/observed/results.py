"""What a history shows of its customers' waits, as the sums that a replay gives."""

import numpy as np

from peakstaff.analysis.estimates import LEFT_OUT
from peakstaff.model.arrays import Floats
from peakstaff.model.history import History, Log
from peakstaff.model.measure import MEASURES
from peakstaff.model.reported import Reported
from peakstaff.model.system import Target
from peakstaff.model.week import DAY
from peakstaff.planning.demand.expected import ExpectedDemand

RINGING = 5.0  # seconds that are no wait, in a log that has hardly any of 0
Results = dict[str, tuple[Floats, Floats]]  # by measure: its two sums in each row of a forecast, 0 where unknown


def _of_log(log: Log, demand: ExpectedDemand, target: Target) -> Results:
    assert log.waits is not None
    first, intervals = np.datetime64(demand.day_names[0]).astype(float) * DAY, demand.intervals
    starts, ends = (first + DAY * intervals.kinds + edge for edge in (intervals.starts, intervals.ends))
    ringing = RINGING if np.mean(log.waits[:100_000] == 0) < 0.02 else 0.0
    log = log.take(slice(*log.times.searchsorted([starts[0], ends[-1]])))
    assert log.waits is not None
    rows = starts.searchsorted(log.times, "right") - 1
    known, is_short = (log.times < ends[rows]) & np.isfinite(log.waits), log.waits <= target.answer_within
    left = np.zeros(len(rows), bool) if log.abandoned is None else log.abandoned
    each = {
        "arrivals": known,
        "delayed": left | (log.waits > ringing),
        "wait": log.waits,
        "answered": ~left & is_short,
        "abandoned": left,
        "abandoned_short": left & is_short,
    }
    sums = {name: np.bincount(rows[known], values[known], len(starts)).astype(float) for name, values in each.items()}
    sums["counted"] = sums["arrivals"] - LEFT_OUT[target.abandoners](sums)
    shown = {
        "service_level": log.resolution <= max(target.answer_within / 3, 1),
        "customer_wait": True,
        "abandon": log.abandoned is not None,
        "customer_pod": log.resolution <= 1,
    }
    return {name: (sums[MEASURES[name].numerator], sums[MEASURES[name].denominator]) for name in shown if shown[name]}


def _of_report(history: History, reported: Reported, demand: ExpectedDemand) -> Results:
    from peakstaff.forecasting.patience import total_waits  # it loads much of SciPy, which `track` seldom needs

    dates = np.array(demand.day_names, "datetime64[D]")

    def in_rows(grid: Floats) -> Floats:
        on_dates = np.zeros((len(dates), grid.shape[1]))
        on_dates[np.isin(dates, history.dates)] = np.nan_to_num(grid[np.isin(history.dates, dates)])
        return demand.intervals.integral(on_dates / history.slot)

    totals = {
        "service_level": None if reported.service_level is None else reported.service_level * history.counts,
        "customer_wait": total_waits(history),
        "abandon": reported.abandoned,
    }
    return {
        name: (in_rows(grid), in_rows(np.where(np.isfinite(grid), history.counts, 0)))
        for name, grid in totals.items()
        if grid is not None
    }


def observed_results(history: History, demand: ExpectedDemand, target: Target) -> Results:
    """The measures that tell most of staffing come first. `demand` is for consecutive dates."""
    if history.log and history.log.waits is not None:
        return _of_log(history.log, demand, target)
    return _of_report(history, history.reported, demand) if history.reported else {}


def as_observed(history: History, target: Target) -> Target:
    """A report counts its service level by its own time limit."""
    own = history.reported and history.reported.answer_within
    return Target(target.measure, target.value, own or target.answer_within, target.abandoners)
