"""What the plans that could have been made before have to teach the next one.

A period's result has two causes. One is its volume as a whole, which nobody knows beforehand and which seldom repeats.
The other is all that happens inside it: bursts, days that differ, shapes and handle times that were off. So each
rehearsal's results are moved to where they would have been with its volume known, and pooled, which takes few weeks to
settle. The error of the volume is then put back as a distribution.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening

from peakstaff.calibration import error_scale
from peakstaff.forecasting.day_totals import RAISED
from peakstaff.forecasting.volume_models import OUTLIER, SHIFT_DAYS
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.history import History
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.system import Target
from peakstaff.model.week import ONE_DAY
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.replay.days import RealDays
from peakstaff.planning.replay.pool_model import PoolModel
from peakstaff.planning.replay.pool_replay import PoolReplay
from peakstaff.planning.uncertainty.promise import inverse_link, link
from peakstaff.planning.uncertainty.response import LARGEST_NOISE, MARGINS, Curves, MarginResponse
from peakstaff.planning.uncertainty.simulated_forecast import SimulatedForecast
from peakstaff.planning.uncertainty.sweep import MarginSweep, line_of, volume_sensitivity
from peakstaff.planning.uncertainty.volume_errors import PastError, left_by_steering, volume_errors
from peakstaff.simulation.streams import CALIBRATION, Streams

MEMORY = 365  # days of rehearsals behind a plan
FEWEST_DAYS = 10  # simulated days make up this number
INDEPENDENCE_BELIEF = 2  # the comparisons of rehearsals for which the belief in independent days counts
DAILY_CUSTOMERS = 2000  # a rehearsal is replayed until an average day has had so many


def _daily_variance(sweep: MarginSweep, days: Flags, *, at_known_volume: bool = True) -> float:
    """The variance of a day's result on the link scale, at the margin nearest to the target. NaN with too few days."""
    above, below = (sums[days] for sums in sweep.single_pass)
    results = above.sum(axis=0) / np.maximum(below.sum(axis=0), 1e-9)
    place = np.abs(error_scale.error(sweep.target, results)).argmin()
    result, above, below = results[place], above[:, place], below[:, place]
    unit = result if sweep.target.measure in WAITS else result * (1 - result)
    if days.sum() < 3 or not 0 < unit < math.inf:
        return math.nan
    actual, expected = sweep.actual_work[days], sweep.steered_work[days]
    busyness = (actual - expected * actual.sum() / expected.sum())[:, None]
    misses = (above - result * below) / unit / below.mean()
    if at_known_volume:
        misses -= busyness @ np.linalg.lstsq(busyness, misses)[0]
    return float(misses @ misses / (days.sum() - 2))


def _volume_error(sweep: MarginSweep, days: Flags) -> PastError:
    expected = sweep.expected_work[days].sum() + 1
    error, steered = (math.log((work[days].sum() + 1) / expected) for work in (sweep.actual_work, sweep.steered_work))
    return PastError(error, steered, int(days.sum()))


def _without_shifts(sweep: MarginSweep, days: Flags, daily_error: float) -> Flags:
    """Leave out each run of days that were all far above their forecast, or all far below it.

    Such a run is a move of the level. It is a large error of volume, but says nothing of results at a known volume.
    """
    expected = sweep.expected_work[days] + 1
    errors = np.log((sweep.actual_work[days] + 1) / expected)
    far = np.maximum(OUTLIER * np.sqrt(daily_error**2 + 1 / expected), math.log(RAISED))
    steady = days.copy()
    for side in (errors > far, errors < -far):
        steady[days] &= ~binary_opening(side, np.ones(SHIFT_DAYS))
    return steady


@dataclass(frozen=True, eq=False)
class RehearsalResult:
    """What some days of one rehearsal gave a line."""

    results: dict[str, Floats]  # by measure, at each of MARGINS, if the volume of those days had been known
    daily_weight: float  # of a mean day in the target's measure, such as its number of customers
    daily_variance: float  # of a day's result on the link scale, beyond what that day's volume explains
    days: int
    target: Target  # of the line

    @classmethod
    def of(cls, sweep: MarginSweep, days: Flags) -> "RehearsalResult":
        error, steered, count = _volume_error(sweep, days)
        at_known_volume = MARGINS + sweep.sensitivity * (error - steered)
        results = {
            measure: inverse_link(measure, np.interp(at_known_volume, MARGINS, curve))
            for measure, curve in sweep.curves(days).items()
        }
        weight = float(sweep.sums[MEASURES[sweep.target.measure].denominator][days].mean())
        return cls(results, weight, _daily_variance(sweep, days), count, sweep.target)


def _variance_between(results: Sequence[RehearsalResult], days: Floats, curve: Floats, target: Target) -> float:
    """The variance of a day's result that would explain how rehearsals differ near the target: their batch means."""
    place = np.abs(curve - link(target.measure, target.value)).argmin()
    values = [result.results.get(target.measure, inverse_link(target.measure, curve))[place] for result in results]
    own = link(target.measure, np.array(values))
    return float(days @ np.minimum((own - curve[place]) ** 2, LARGEST_NOISE**2)) / max(len(results) - 1, 1)


def _pooled(results: Sequence[RehearsalResult], days: Floats, plan_days: int, target: Target) -> tuple[Curves, float]:
    """The curves and the noise of one plan, from results that each count for so many days."""
    weights, curves = days * [result.daily_weight for result in results] + 1e-12, {}
    for measure in results[-1].results:
        has_it = np.array([measure in result.results for result in results])
        values = [result.results[measure] for result in results if measure in result.results]
        curves[measure] = link(measure, np.average(values, 0, weights[has_it]))
    variances = np.array([result.daily_variance for result in results])
    is_known = np.isfinite(variances)
    daily = np.average(variances[is_known], weights=days[is_known]) if is_known.any() else 0.0
    # Calm and troubled spells last for weeks, so rehearsals may differ by more than their days do.
    between, comparisons = _variance_between(results, days, curves[target.measure], target), len(results) - 1
    daily += max(between - daily, 0) * comparisons / (comparisons + INDEPENDENCE_BELIEF)
    return curves, math.sqrt(daily * (1 / plan_days + 1 / days.sum()))  # the curves have an error too


def _with_luck_in_line(noise: float, model: PoolModel, demand: CombinedDemand, queue: str) -> float:
    """Add to a line's noise the luck of which of its customers belong to one queue, which matters for a small queue."""

    def customers(names: Sequence[str]) -> float:
        queues = [demand.queues[name] for name in names]
        return model.goal.volume * sum(each.arrivals[each.grid.is_planned].sum() for each in queues) + 1

    target = model.goals[queue].target
    variance = 4.0 if target.measure in WAITS else 1 / error_scale.unit(target)  # of one customer, on the link scale
    line = line_of(model.pool, demand, queue)
    return min(math.sqrt(noise**2 + variance * (1 / customers([queue]) - 1 / customers(line))), LARGEST_NOISE)


def responses_to_own_forecast(forecast: SimulatedForecast) -> dict[str, MarginResponse]:
    """A planner's own forecast is taken to be right, so its simulated days give the curves and only luck is left."""
    responses = {}
    for name, sweep in forecast.sweeps.items():
        daily = np.nan_to_num(_daily_variance(sweep, sweep.expected_work > 0, at_known_volume=False))
        noise = math.sqrt(daily / forecast.demand.queues[name].grid.open_days)
        noise = _with_luck_in_line(noise, forecast.model, forecast.demand, name)
        responses[name] = MarginResponse(forecast.curves[name], np.zeros(1), sweep.sensitivity, noise, 0)
    return responses


class Rehearsals:
    """A pool's rehearsals on its real days. `sweep` replays one of them at a range of margins, steered or not."""

    def __init__(
        self,
        model: PoolModel,
        histories: Mapping[str, History],
        sweep: Callable[[PoolReplay], Mapping[str, MarginSweep]],
        *,
        is_steered: bool = False,
    ) -> None:
        self._model, self._histories, self._is_steered = model, histories, is_steered
        self._results: dict[tuple[MarginSweep, bytes], RehearsalResult | None] = {}
        self._daily_errors: dict[MarginSweep, float] = {}  # that each rehearsal expected of its forecast
        self._sweeps: dict[str, list[MarginSweep]] = {name: [] for name in model.pool.queues}
        days = {
            name: RealDays(histories[name], model.goal.volume, Streams(seed, CALIBRATION), DAILY_CUSTOMERS)
            for name, seed in model.seeds.items()
        }
        for rehearsal in model.forecasts.rehearsals:
            without_patience = [name for name, demand in rehearsal.queues.items() if not demand.patience]
            if not rehearsal.open_queues or any(model.goals[n].target.measure == "abandon" for n in without_patience):
                continue
            replay = model.replay(rehearsal.without_surges(), days)
            for name, swept in sweep(replay).items():
                line = line_of(replay.pool, rehearsal, name)
                if any(replay.queues[queue].counted.any() for queue in line):
                    self._sweeps[name].append(swept)
                    self._daily_errors[swept] = max(rehearsal.queues[queue].forecast.daily_error for queue in line)

    def _days_known_to(self, demand: CombinedDemand, queue: str) -> Iterator[tuple[MarginSweep, Flags]]:
        """The sweeps of a queue's line, each with its ordinary days in the year before a forecast was made."""
        queues, date, neighbours = self._model.forecasts.queues, demand.made_on, self._model.pool.neighbours(queue)
        untypical = np.concatenate(
            [np.array(queues[name].untypical_dates, "datetime64[D]") for name in neighbours]
            + [demand.queues[name].forecast.untypical_dates for name in neighbours if name in demand.queues]
        )
        begun = [sweep for sweep in self._sweeps[queue] if sweep.dates[0] <= date]
        latest = max((sweep.dates[sweep.dates <= date][-1] for sweep in begun), default=date)
        for sweep in (sweep for sweep in begun if sweep.dates[-1] > latest - MEMORY * ONE_DAY):
            days = (sweep.dates <= date) & (sweep.expected_work > 0) & (sweep.sums["arrivals"][:, 0] > 0)
            if (days := days & ~np.isin(sweep.dates, untypical)).any():
                yield sweep, days

    def _result(self, sweep: MarginSweep, days: Flags) -> RehearsalResult | None:
        """What the days gave, but for any on which the level had moved. None if that leaves no day."""
        if (key := (sweep, days.tobytes())) not in self._results:
            steady = _without_shifts(sweep, days, self._daily_errors[sweep])
            self._results[key] = RehearsalResult.of(sweep, steady) if steady.any() else None
        return self._results[key]

    def _response(self, forecast: SimulatedForecast, queue: str) -> MarginResponse:
        model, demand, goal = self._model, forecast.demand, self._model.goal
        pool = model.pool.only(demand.open_queues)
        known = list(self._days_known_to(demand, queue))
        past_errors = [_volume_error(*rehearsed) for rehearsed in known]
        results = [result for rehearsed in known if (result := self._result(*rehearsed))]
        days = [float(result.days) for result in results]
        real_days = int(sum(days))
        if real_days < FEWEST_DAYS:
            sweep = forecast.sweeps[queue]
            results.append(RehearsalResult.of(sweep, sweep.expected_work > 0))
            days.append(FEWEST_DAYS - real_days)
        line = line_of(pool, demand, queue)
        curves, noise = _pooled(results, np.array(days), demand.total(line).grid.open_days, results[-1].target)

        neighbours = pool.neighbours(queue)
        known_days = max(int(np.sum(self._histories[name].dates <= demand.made_on)) for name in neighbours)
        errors = volume_errors(model, demand, neighbours, past_errors, known_days)
        if self._is_steered:
            errors = left_by_steering(errors, past_errors, goal, model.forecasts.horizon)
        references = forecast.references[demand.queues[queue].channel.is_deferred]
        sensitivity = volume_sensitivity(pool, demand, references, queue, goal.volume)
        return MarginResponse(curves, errors, sensitivity, _with_luck_in_line(noise, model, demand, queue), real_days)

    def responses(self, forecast: SimulatedForecast) -> dict[str, MarginResponse]:
        """The response of each open queue in a forecast, from only the days that were known when it was made."""
        return {name: self._response(forecast, name) for name in forecast.demand.open_queues}
