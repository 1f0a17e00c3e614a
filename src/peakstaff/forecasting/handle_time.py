"""How the mean service time varies through the day, and from week to week."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from peakstaff.forecasting.drift import expected_levels
from peakstaff.model.arrays import Floats, divide
from peakstaff.model.history import History
from peakstaff.model.week import DAY, HOUR

FEWEST_DAYS = 5  # on which an hour has service times, for it to be judged
SIGNIFICANCE = 0.01


def at_latest_pace(history: History) -> History:
    """Scale each day's service times to the level of the last week, if their mean drifts. A plain mean would lag."""
    served, work = (totals[:, 0] for totals in history.service_totals(DAY))
    days, is_timed = history.dates.astype(np.int64), work > 0
    levels = expected_levels(days[is_timed], work[is_timed] / served[is_timed], served[is_timed])
    if not len(levels) or not np.ptp(levels):
        return history
    factors = levels[-7:].mean() / np.interp(days, days[is_timed], levels)
    if (log := history.log) is not None and log.durations is not None:
        return replace(history, log=replace(log, durations=log.durations * np.interp(log.times // DAY, days, factors)))
    assert history.handle_times is not None
    return replace(history, handle_times=history.handle_times * factors[:, None])


def handle_time_factors(history: History) -> Floats | None:
    """For each hour, or longer slot, its mean over the mean of all. None unless they differ by more than chance.

    An hour's own mean is believed in proportion to its precision, which comes from how it differs between days.
    """
    width = HOUR if HOUR % history.slot == 0 else history.slot
    served, work = history.service_totals(width)
    judged = (served > 0).sum(axis=0) >= FEWEST_DAYS
    if judged.sum() < 2:
        return None
    overall, customers = work.sum() / served.sum(), served.sum(axis=0)
    factors = divide(work.sum(axis=0), customers) / overall
    squares = ((work / overall - factors * served) ** 2).sum(axis=0)
    days = (served > 0).sum(axis=0)
    own = divide(squares * days, (days - 1) * customers**2)
    # An hour with few calls may look steady by luck, so none is taken as steadier than their number allows.
    variances = np.maximum(own, divide(np.median((own * customers)[judged]), customers))[judged] + 1e-12
    departures = factors[judged] - 1
    if chdtrc(judged.sum() - 1, np.sum(departures**2 / variances)) > SIGNIFICANCE:
        return None
    spread = max(np.average(departures**2 - variances, weights=customers[judged]), 0)
    believed = np.ones(DAY // width)
    believed[judged] += departures * spread / (spread + variances)
    return believed / np.average(believed, weights=customers)
