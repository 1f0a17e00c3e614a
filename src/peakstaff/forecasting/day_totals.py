"""Each day's total arrivals, and which totals are nothing like an ordinary day's."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from peakstaff.forecasting.outliers import DAY_LIMIT, root_scale_deviations
from peakstaff.model.arrays import Dates, Flags, Floats, divide
from peakstaff.model.history import History
from peakstaff.model.week import ONE_DAY

WEEKS_AROUND = 4  # on each side of a day, that say what is usual for it
EXTREME, RAISED = 2.0, 1.4  # times the usual, or the usual over these: the peak of a spell, and the rest of it
LONGEST_SPELL, LONGEST_SO_FAR = 14, 7  # days, of one that has ended and one that has not; any longer is a new level
TAIL = 1.15  # times the usual, above which the days after a surge of several days are still its tail
LONGEST_FADING = 28  # days, of a spell that is dying away
SEVERAL_DAYS = 3


def daily_volumes(history: History) -> Floats:
    """A day with gaps is scaled up by what the gaps held on earlier days. It is NaN if they held most of it."""
    known, counts, weekdays = np.isfinite(history.counts), np.nan_to_num(history.counts), history.weekdays
    volumes = counts.sum(axis=1)

    def shape(days: np.ndarray) -> tuple[Floats, Flags]:
        exposure = np.nan_to_num(volumes[days]) @ known[days]
        return divide(np.isfinite(volumes[days]) @ counts[days], exposure), exposure > 0

    for day in np.flatnonzero(~known.all(axis=1)).tolist():
        of_weekday, is_seen = shape(np.flatnonzero(weekdays[:day] == weekdays[day])[-8:])
        of_any_day, _ = shape(np.arange(len(volumes))[max(day - 14, 0) : max(day, 7)])
        usual = np.where(is_seen, of_weekday, of_any_day)
        share = usual @ known[day] / usual.sum() if usual.any() else known[day].mean()
        volumes[day] = volumes[day] / share if share > 0.5 else np.nan
    return volumes


def usual_volumes(dates: Dates, volumes: Floats) -> Floats:
    """The median of the same weekday in the weeks around. Between two middle values, the other weekdays decide."""
    days, reach = (dates - dates[0]).astype(np.int64), 7 * WEEKS_AROUND
    padded = np.full(days[-1] + 1 + 2 * reach, np.nan)
    padded[days + reach] = volumes
    around = np.sort(sliding_window_view(padded, 2 * reach + 1)[days, ::7], axis=1)
    count, rows = np.isfinite(around).sum(axis=1), np.arange(len(days))
    overall = np.median(volumes[np.isfinite(volumes)]) if count.any() else np.nan
    return np.clip(np.full(len(days), overall), around[rows, (count - 1) // 2], around[rows, count // 2])


def are_strays(volumes: Floats, usual: Floats | float) -> Flags:
    """Whether so few came, where so many are usual, that the centre must have been closed."""
    most = np.maximum(np.minimum(0.03 * usual, 100), np.minimum(usual / 6, 6))
    return (volumes < most) & (np.asarray(usual) >= 10)


@dataclass(frozen=True, eq=False)
class ExtremeDays:
    """Short spells at over twice the usual volume, such as a storm brings, or at under half."""

    surges: Flags
    lulls: Flags
    usual: Floats


def _has_faded(ratios: Floats) -> bool:
    """Whether a spell's latest days are well below its first half, which those of a new level would not be."""
    return bool(np.median(ratios[: (len(ratios) + 1) // 2]) > RAISED * np.median(ratios[-SEVERAL_DAYS:]))


def _spells(dates: Dates, ratios: Floats, peaks: Flags) -> Flags:
    """The runs of raised days that have a peak, and are too short to be a new level or have faded."""
    found = np.zeros(len(dates), bool)
    for start, end in np.flatnonzero(np.diff(ratios > RAISED, prepend=False, append=False)).reshape(-1, 2):
        if peaks[start:end].any():
            longest = LONGEST_SO_FAR if end == len(dates) else LONGEST_SPELL
            longest = LONGEST_FADING if _has_faded(ratios[start:end]) else longest
            found[start:end] = dates[end - 1] - dates[start] < longest * ONE_DAY
    return found


def _with_tails(surges: Flags, ratios: Floats) -> Flags:
    """Extend each surge of several days until the volume is nearly usual again, by at most its own length."""
    extended = surges.copy()
    for start, end in np.flatnonzero(np.diff(surges, prepend=False, append=False)).reshape(-1, 2):
        if end - start >= SEVERAL_DAYS:
            tail = slice(end, 2 * end - start)
            extended[tail] |= np.logical_and.accumulate(ratios[tail] > TAIL)
    return extended


def _against_usual(dates: Dates, volumes: Floats, ordinary: Flags, usual: Floats) -> ExtremeDays:
    surges, lulls = np.zeros((2, len(dates)), bool)
    known = np.isfinite(volumes) & np.isfinite(usual) & ((volumes > 0) | (usual > 0))  # a closed day ends no spell
    came, expected = volumes[known], usual[known]
    high, low = came > EXTREME * expected, came < expected / EXTREME
    if (high | low).any():
        deviations, ratios = root_scale_deviations(came, expected), (came + 1e-9) / (expected + 1e-9)
        telling = np.abs(deviations[deviations != 0])  # a median day is its own usual
        # With few days, the extreme ones may be half of those that tell.
        scale = max(float(np.quantile(telling, 0.25)) / 0.3186, 1) if len(telling) >= 4 else np.inf
        beyond_chance = (np.abs(deviations) > DAY_LIMIT * scale) & ordinary[known]
        surges[known] = _with_tails(_spells(dates[known], ratios, high & beyond_chance), ratios)
        lulls[known] = _spells(dates[known], 1 / ratios, low & beyond_chance) & low
    return ExtremeDays(surges, lulls & ordinary, usual)


def extreme_days(dates: Dates, volumes: Floats, holidays: Flags | None = None) -> ExtremeDays:
    """A holiday may be as busy or quiet as it likes, unless it falls within a surge. Volumes may be NaN."""
    ordinary = np.ones(len(dates), bool) if holidays is None else ~holidays
    extreme = _against_usual(dates, volumes, ordinary, usual_volumes(dates, np.where(ordinary, volumes, np.nan)))
    if not extreme.surges.any():
        return extreme
    # A long surge raises what seems usual around it, and so hides its own tail.
    calm = usual_volumes(dates, np.where(ordinary & ~extreme.surges, volumes, np.nan))
    return _against_usual(dates, volumes, ordinary, np.fmin(calm, extreme.usual))
