"""What the plans that could have been made before have to teach the next one.

A period's result has two causes. One is its volume as a whole, which nobody knows beforehand and which seldom repeats.
The other is all that happens inside it: bursts, days that differ, shapes and handle times that were off. So each
rehearsal's results are moved to where they would have been with its volume known, and pooled, which takes few weeks to
settle. The error of the volume is then put back as a distribution.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.week import DAY
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.formulas import square_root
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.planning.prospects.curves import MARGINS, Tried, natural, sensitivity, straightened
from peakstaff.planning.prospects.response import BUSY, QUIETER, Response
from peakstaff.planning.replaying.days import RealDays, SimulatedDays
from peakstaff.planning.replaying.replay import Replay
from peakstaff.planning.steering.updater import change_in_servers

MEMORY = 365  # days of rehearsals behind a plan
FEWEST_DAYS = 10  # simulated days make up this number
LARGEST_NOISE = 1.5
EVEN_CHANCES = (np.arange(99) + 0.5) / 99
# Before any rehearsal, the volume of the next four weeks is taken to drift by this much, and by half a day's error.
USUAL_DRIFT, DRIFT_PER_ERROR, USUAL_DISTANCE = 0.02, 0.5, 14
USUAL_PLANS = 4  # that belief counts for as much as this many rehearsals,
UNBIASED_PLANS = 12  # and the belief that forecasts are right on average, for this many
USUALLY_FOLLOWED = 0.7  # of a period's error, by steering


@dataclass(frozen=True, eq=False)
class Lesson:
    """Of one rehearsal."""

    results: dict[str, Floats]  # by measure, at each of MARGINS, had its volume been known
    days: int
    weight: float  # a mean day's, in the target's measure
    error: float  # of its volume, as a logarithm
    followed: float  # the part of that which steering took up
    daily_variance: float  # of a day's straightened result, beyond what its own volume explains

    @classmethod
    def of(cls, tried: Tried, days: np.ndarray) -> "Lesson":
        expected = tried.expected_work[days].sum() + 1
        error, followed = (math.log((work[days].sum() + 1) / expected) for work in (tried.work, tried.followed_work))
        results = {
            measure: natural(measure, np.interp(MARGINS + tried.sensitivity * (error - followed), MARGINS, curve))
            for measure, curve in tried.curves(days).items()
        }
        weight = tried.sums[MEASURES[tried.target.measure].denominator][days].mean()
        return cls(results, int(days.sum()), float(weight), error, followed, _daily_variance(tried, days))


def _daily_variance(tried: Tried, days: np.ndarray, *, at_known_volume: bool = True) -> float:
    """At the margin that came nearest to the target. NaN with too few days."""
    above, below = (sums[days] for sums in tried.once)
    results = above.sum(axis=0) / np.maximum(below.sum(axis=0), 1e-9)
    place = np.abs(error_scale.error(tried.target, results)).argmin()
    result, above, below = results[place], above[:, place], below[:, place]
    unit = result if tried.target.measure in WAITS else result * (1 - result)
    if days.sum() < 3 or not 0 < unit < math.inf:
        return math.nan
    work, expected = tried.work[days], tried.followed_work[days]
    busy = (work - expected * work.sum() / expected.sum())[:, None]
    misses = (above - result * below) / unit / below.mean()
    if at_known_volume:
        misses -= busy @ np.linalg.lstsq(busy, misses)[0]
    return float(misses @ misses / (days.sum() - 2))


def _pooled(
    lessons: list[tuple[Lesson, float]], plan_days: int, surprises: Floats, real_days: int, busy_work: float
) -> Response:
    """Each lesson comes with the number of days that it counts for."""
    days = np.array([count for _, count in lessons])
    weights = days * [lesson.weight for lesson, _ in lessons] + 1e-12
    curves = {
        measure: straightened(measure, np.average([each.results[measure] for each, _ in lessons], 0, weights))
        for measure in lessons[0][0].results
    }
    variances = np.array([lesson.daily_variance for lesson, _ in lessons])
    seen = np.isfinite(variances)
    daily = np.average(variances[seen], weights=days[seen]) if seen.any() else 0.0
    noise = math.sqrt(daily * (1 / plan_days + 1 / days.sum()))  # the curves have their own error
    return Response(curves, surprises, min(noise, LARGEST_NOISE), real_days, busy_work)


def open_days(demand: ExpectedDemand) -> int:
    return len(np.unique(demand.intervals.kinds[demand.planned]))


def _chance_variance(demand: ExpectedDemand, daily_customers: float) -> float:
    """Of one day's error in the work."""
    return demand.error**2 + 1 / (daily_customers + 1)


def of_own_forecast(tried: Tried, demand: ExpectedDemand) -> Response:
    """A planner's own forecast is taken to be right, so only luck is left."""
    daily = np.nan_to_num(_daily_variance(tried, tried.expected_work > 0, at_known_volume=False))
    days, customers = open_days(demand), tried.expected_work[tried.expected_work > 0].mean()
    busy_work = BUSY * math.sqrt(_chance_variance(demand, customers) / days)
    return Response(tried.curves(), np.zeros(1), min(math.sqrt(daily / days), LARGEST_NOISE), 0, busy_work)


class Rehearsals:
    """`response` uses only the days that were known when its forecast was made.

    With `updates`, which gives each row's updated forecast over the first, the rehearsals are steered within `flex`.
    """

    def __init__(
        self,
        forecasts: Forecasts,
        days: RealDays,
        simulated: SimulatedDays,
        goal: StaffingGoal,
        updates: Callable[[ExpectedDemand], Floats] | None = None,
    ) -> None:
        self._flex = goal.flex if updates else 0.0
        self._horizon, self._dates, self._simulated, self._goal = forecasts.horizon, days.history.dates, simulated, goal
        self._not_typical = np.array(forecasts.not_typical, "datetime64[D]")
        self._lessons: dict[tuple[Tried, bytes], Lesson] = {}
        self._tried = []
        for demand in forecasts.rehearsals:
            replay = Replay(demand.without_surges(), days, goal.target)
            if replay.counted.any() and (demand.patience or goal.target.measure != "abandon"):
                self._tried.append(self._try(replay, updates(replay.demand) if updates else np.ones(len(demand.load))))

    def _try(self, replay: Replay, ratios: Floats) -> Tried:
        goal, demand = self._goal, replay.demand
        table = square_root(demand, goal)
        wanted = change_in_servers(table, goal.volume * demand.load, ratios)
        change = np.clip(wanted, -self._flex * table.needed, self._flex * table.needed)
        followed = 1 + (ratios - 1) * np.divide(change, wanted, out=np.zeros_like(change), where=wanted != 0)
        return Tried.of(replay, replace(table, needed=table.needed + change), goal.target, goal.volume, followed)

    def _known_on(self, date: np.datetime64) -> list[Lesson]:
        lessons = []
        latest = max(
            (each.dates[each.dates <= date][-1] for each in self._tried if each.dates[0] <= date), default=date
        )
        for tried in (each for each in self._tried if each.dates[0] <= date and each.dates[-1] > latest - MEMORY):
            days = (tried.dates <= date) & (tried.expected_work > 0) & ~np.isin(tried.dates, self._not_typical)
            if days.any():
                if (key := (tried, days.tobytes())) not in self._lessons:
                    self._lessons[key] = Lesson.of(tried, days)
                lessons.append(self._lessons[key])
        return lessons

    def _volume_errors(self, demand: ExpectedDemand, lessons: list[Lesson]) -> Floats:
        """Equally likely values of the logarithm of the coming work over the forecast."""
        from scipy.special import stdtrit

        days, horizon = open_days(demand), self._horizon
        customers = self._goal.volume * demand.arrivals[demand.planned].sum() / days
        by_chance = _chance_variance(demand, customers)
        distance = horizon.lead + horizon.days_ahead / 2
        usual = (USUAL_DRIFT**2 + (DRIFT_PER_ERROR * demand.error) ** 2) * math.sqrt(distance / USUAL_DISTANCE)
        usual += by_chance / np.sum(self._dates <= demand.made_on)
        errors, lengths = np.array([(each.error, each.days) for each in lessons]).reshape(-1, 2).T
        plans = np.minimum(lengths / days, 1)
        bias = plans @ errors / (plans.sum() + UNBIASED_PLANS)
        seen = max(plans @ ((errors - bias) ** 2 - by_chance / lengths), 0)
        drift = (USUAL_PLANS * usual + seen) / (USUAL_PLANS + plans.sum())
        return bias + math.sqrt(drift + by_chance / days) * stdtrit(USUAL_PLANS + plans.sum(), EVEN_CHANCES)

    def _unfollowed(self, errors: Floats, lessons: list[Lesson]) -> Floats:
        """What steering leaves of them. It takes up the share that it did in the rehearsals, as far as `flex` goes."""
        usual = USUALLY_FOLLOWED * max(1 - self._goal.notice / DAY / self._horizon.days_ahead, 0)
        seen, followed = np.array([(each.error, each.followed) for each in lessons]).reshape(-1, 2).T
        belief = USUAL_PLANS * USUAL_DRIFT**2
        share = np.clip((seen @ followed + usual * belief) / (seen @ seen + belief), 0, 1)
        return errors - np.clip(share * errors, -self._flex, self._flex)

    def response(self, demand: ExpectedDemand, formula: Table) -> Response:
        goal, lessons = self._goal, self._known_on(demand.made_on)
        counted = [(lesson, float(lesson.days)) for lesson in lessons]
        real_days = sum(lesson.days for lesson in lessons)
        if real_days < FEWEST_DAYS:
            tried = Tried.of(Replay(demand, self._simulated, goal.target), formula, goal.target, goal.volume)
            counted.append((Lesson.of(tried, tried.expected_work > 0), FEWEST_DAYS - real_days))
        errors = self._unfollowed(self._volume_errors(demand, lessons), lessons)
        surprises = sensitivity(formula, demand, goal.volume) * errors
        return _pooled(counted, open_days(demand), surprises, real_days, max(float(np.quantile(errors, QUIETER)), 0))
