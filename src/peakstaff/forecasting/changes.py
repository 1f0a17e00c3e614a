"""The search for lasting changes in a weekday's volume, in its opening hours and in the handle time.

The days before such a change say little about the days to come, so the fit that it concerns leaves them out.
"""

import numpy as np
from scipy.special import xlogy

from peakstaff.forecasting.steps import AGREEING, latest_step, medians_of_three, scatter
from peakstaff.model.arrays import Dates, Flags, Floats, Ints, divide, median_of_known
from peakstaff.model.change import Change
from peakstaff.model.history import History
from peakstaff.model.week import DAY, HOUR, MINUTE, ONE_DAY, weekdays_of

FEWEST_WEEKS = 3  # that a weekday's change must have lasted; Christmas and the new year make two odd ones in a row
FEWEST_DAYS = 10  # that a change in the handle time must have lasted
LEAST_IN_VOLUME, LEAST_IN_HANDLE_TIME = 0.2, 0.08  # in logarithms; the forecast follows smaller changes unaided
FEWEST_ARRIVALS = 5  # a day, on the busier side of a change
MOSTLY_ABSENT = 0.1  # if the other weekdays lack more of their dates than this, an absent date is no sign of closing
RARE_GAPS = 0.01  # of the times between the first and the last of a day that have data
CLOSED_SHARE = 0.1  # of its rate while open, under which a time of day is closed
LEAST_IN_HOURS = 0.01  # the share of a day's arrivals that the hours gained or lost must hold
CHANCE_EVIDENCE, CLEAR_EVIDENCE = 2.0, 12.0  # log-likelihoods: that a time of day may show by luck, and that all need


def _by_week(dates: Dates, values: Floats) -> Floats:
    """The values of successive dates as weeks by weekdays, with NaN before the first and after the last."""
    before = int(weekdays_of(dates[:1])[0])
    return np.pad(values, (before, -(before + len(values)) % 7), constant_values=np.nan).reshape(-1, 7)


def _against_their_weeks(volumes: Floats, absent: Flags) -> Floats:
    """Weeks by weekdays: each day's log volume, less how busy the other days of its week were."""
    logs, present = np.log(volumes + 0.5), np.where(absent, np.nan, volumes)
    usual = np.nan_to_num(median_of_known(present, 0))
    busyness = np.where(present > 0, logs - np.log(usual + 0.5), np.nan)
    tells = (usual >= usual.max() / 5) & (usual > 0)
    relative = np.full(volumes.shape, np.nan)
    for weekday in range(7):
        if (others := tells & (np.arange(7) != weekday)).sum() >= 2:
            is_closed_if_absent = np.median(absent[:, others].mean(axis=0)) <= MOSTLY_ABSENT
            own = np.where(absent[:, weekday] & ~is_closed_if_absent, np.nan, logs[:, weekday])
            relative[:, weekday] = own - median_of_known(busyness[:, others], 1)
    return relative


def volume_changes(dates: Dates, volumes: Floats, absent: Flags, special: Flags) -> list[Change]:
    """The latest change of each weekday against the rest of its week.

    `dates` are successive. An `absent` one has no row in the history, and so may have been closed. A `special` one is a
    holiday or an event, and tells nothing.
    """
    weeks = _by_week(dates, np.where(special, np.nan, np.where(absent, 0, volumes)))
    is_absent = _by_week(dates, (absent & ~special).astype(float)) == 1
    relative, first_monday = _against_their_weeks(weeks, is_absent), dates[0] - weekdays_of(dates[:1])[0] * ONE_DAY
    known = {day: np.flatnonzero(np.isfinite(relative[:, day])) for day in range(7)}
    known = {day: rows for day, rows in known.items() if len(rows) >= 2 * FEWEST_WEEKS and weeks[rows, day].any()}
    poisson = {day: 1 / (medians_of_three(weeks[rows, day]) + 1) for day, rows in known.items()}
    noise = {day: max(scatter(relative[rows, day]) - float(np.median(poisson[day])), 0) for day, rows in known.items()}
    changes = []
    for day, rows in known.items():
        # A weekday with few weeks may look steady by luck, so none is taken as steadier than the average one.
        variances = poisson[day] + max(noise[day], float(np.mean(list(noise.values()))))
        if step := latest_step(relative[rows, day], variances, FEWEST_WEEKS, LEAST_IN_VOLUME):
            before, after = (float(np.median(weeks[side, day])) for side in np.split(rows, step)[1:])
            if max(before, after) >= FEWEST_ARRIVALS:
                changes.append(
                    Change("volume", first_monday + (7 * rows[step.start] + day) * ONE_DAY, day, before, after)
                )
    return changes


def _first_day_open(counts: Floats) -> int | None:
    """The day from which some times of day are open that were closed until then. `counts` is days by times."""
    totals = counts.sum(axis=1, keepdims=True)
    before, all_before = np.cumsum(counts, axis=0)[:-1], np.cumsum(totals, axis=0)[:-1]
    after, all_after = counts.sum(axis=0) - before, totals.sum() - all_before
    share_before, share_after, share = before / all_before, after / all_after, counts.sum(axis=0) / totals.sum()
    gain = xlogy(before, divide(share_before, share)) + xlogy(after, divide(share_after, share))
    evidence = np.where(share_before < CLOSED_SHARE * share_after, np.maximum(gain - CHANCE_EVIDENCE, 0), 0)
    place = int(evidence.sum(axis=1).argmax())
    times, start = evidence[place] > 0, place + 1
    shares, usual = counts[:, times].sum(axis=1) / totals[:, 0], share_after[place, times].sum()
    if evidence[place].sum() < CLEAR_EVIDENCE or usual < LEAST_IN_HOURS:
        return None
    is_open = shares > usual / 3
    holds = all(side.sum() >= max(FEWEST_WEEKS, AGREEING * len(side)) for side in (~is_open[:start], is_open[start:]))
    return start if holds else None


def _first_day_of_latest_hours(counts: Floats) -> int:
    """The first of the days with the latest opening hours. A closing is an opening with the days in reverse."""
    if len(counts) < 2 * FEWEST_WEEKS:
        return 0
    opened, closed = _first_day_open(counts), _first_day_open(counts[::-1])
    start = max(opened or 0, len(counts) - closed if closed else 0)
    return start and start + _first_day_of_latest_hours(counts[start:])


def _without_gaps(counts: Floats, weekdays: Ints) -> Floats:
    """A time without data is closed, unless gaps are common within days too. Then it has its weekday's median."""
    known = np.isfinite(counts)
    within = np.logical_or.accumulate(known, axis=1) & np.logical_or.accumulate(known[:, ::-1], axis=1)[:, ::-1]
    if np.sum(within & ~known) > RARE_GAPS * within.sum():
        usual = {weekday: median_of_known(counts[weekdays == weekday], 0) for weekday in set(weekdays)}
        counts = np.where(known, counts, [usual[weekday] for weekday in weekdays])
    return np.nan_to_num(counts)


def hours_changes(history: History) -> list[Change]:
    """The latest change in each weekday's opening hours."""
    width = next((width for width in (30 * MINUTE, HOUR) if width % history.slot == 0), history.slot)
    counts = _without_gaps(history.of_answered(width).counts, history.weekdays)
    changes = []
    for weekday in range(7):
        days = np.flatnonzero((history.weekdays == weekday) & (counts.sum(axis=1) >= FEWEST_ARRIVALS))
        if start := _first_day_of_latest_hours(counts[days]):
            changes.append(Change("hours", history.dates[days[start]], weekday))
    return changes


def handle_time_changes(history: History) -> list[Change]:
    """The latest change in the mean handle time, if there is one."""
    served, work = (totals[:, 0] for totals in history.service_totals(DAY))
    days = np.flatnonzero(work > 0)
    if len(days) < 2 * FEWEST_DAYS:
        return []
    logs = np.log(work[days] / served[days])
    # No day's mean is taken as steadier than that of so many exponential times.
    variances = np.maximum(scatter(logs), 1 / served[days])
    if not (step := latest_step(logs, variances, FEWEST_DAYS, LEAST_IN_HANDLE_TIME)):
        return []
    before, after = (float(work[side].sum() / served[side].sum()) for side in np.split(days, step)[1:])
    return [Change("handle time", history.dates[days[step.start]], None, before, after)]
