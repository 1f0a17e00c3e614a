"""What a history shows of its customers' waits, as the sums that a replay gives."""

import numpy as np

from peakstaff.analysis.estimates import LEFT_OUT
from peakstaff.model.arrays import Floats
from peakstaff.model.history import History, Log
from peakstaff.model.measure import MEASURES
from peakstaff.model.reported import Reported
from peakstaff.model.system import Target
from peakstaff.model.week import DAY
from peakstaff.planning.demand.grid import IntervalGrid

RINGING = 5.0  # seconds that are no wait, in a log that has hardly any of 0
ObservedSums = dict[str, tuple[Floats, Floats]]  # by measure: its two sums in each row of a forecast, 0 where unknown


def _of_log(log: Log, grid: IntervalGrid, target: Target) -> ObservedSums:
    assert log.waits is not None
    first = np.datetime64(grid.day_names[0]).astype(float) * DAY
    starts, ends = (first + edge for edge in grid.intervals.edges)
    ringing = RINGING if np.mean(log.waits[:100_000] == 0) < 0.02 else 0.0
    log = log.take(slice(*log.times.searchsorted([starts[0], ends[-1]])))
    assert log.waits is not None
    rows = starts.searchsorted(log.times, "right") - 1
    known, is_short = (log.times < ends[rows]) & np.isfinite(log.waits), log.waits <= target.answer_within
    left = np.zeros(len(rows), bool) if log.abandoned is None else log.abandoned
    by_customer = {
        "arrivals": known,
        "delayed": left | (log.waits > ringing),
        "wait": log.waits,
        "answered": ~left & is_short,
        "abandoned": left,
        "abandoned_short": left & is_short,
    }
    sums = {
        name: np.bincount(rows[known], values[known], len(starts)).astype(float) for name, values in by_customer.items()
    }
    sums["counted"] = sums["arrivals"] - LEFT_OUT[target.abandoners](sums)
    shown = {
        "service_level": log.resolution <= max(target.answer_within / 3, 1),
        "customer_wait": True,
        "abandon": log.abandoned is not None,
        "customer_pod": log.resolution <= 1,
    }
    return {name: (sums[MEASURES[name].numerator], sums[MEASURES[name].denominator]) for name in shown if shown[name]}


def _of_report(history: History, reported: Reported, grid: IntervalGrid) -> ObservedSums:
    from peakstaff.forecasting.patience import total_waits  # it loads much of SciPy, which `track` seldom needs

    dates = np.array(grid.day_names, "datetime64[D]")

    def in_rows(by_slot: Floats) -> Floats:
        return grid.intervals.integral(np.nan_to_num(history.on_dates(by_slot, dates)) / history.slot)

    totals = {
        "service_level": None if reported.service_level is None else reported.service_level * history.counts,
        "customer_wait": total_waits(history),
        "abandon": reported.abandoned,
    }
    return {
        name: (in_rows(by_slot), in_rows(np.where(np.isfinite(by_slot), history.counts, 0)))
        for name, by_slot in totals.items()
        if by_slot is not None
    }


def observed_sums(history: History, grid: IntervalGrid, target: Target) -> ObservedSums:
    """The measures that a history shows on a grid of consecutive dates, with the most telling one first."""
    if history.log and history.log.waits is not None:
        return _of_log(history.log, grid, target)
    return _of_report(history, history.reported, grid) if history.reported else {}


def as_observed(history: History, target: Target) -> Target:
    """The target with the time limit by which a report counts its service level, if the report states one."""
    reported_limit = history.reported and history.reported.answer_within
    return Target(target.measure, target.value, reported_limit or target.answer_within, target.abandoners)
