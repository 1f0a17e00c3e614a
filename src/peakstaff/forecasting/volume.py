"""Each date's expected volume, as it could be foreseen on an earlier day.

The forecast is a weighted mean of a family of models. Their weights come from how well each did in the forecasts made
so far at the same lead, and start out on the simplest.
"""

from collections.abc import Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.day_totals import daily_volumes, extreme_days
from peakstaff.forecasting.effects import effects_of
from peakstaff.forecasting.volume_models import PACES, Filters, Model, credence, model_family, projection
from peakstaff.model.arrays import Dates, Flags, Floats, divide
from peakstaff.model.history import History

FEWEST_DAYS = {"trend": 84, "month": 49, "season": 400}  # of history, before a part may be used
ODDS_AGAINST_A_PART = 3.0  # before any evidence
DAYS_PER_INDEPENDENT_ERROR = 4.0
ERROR_MEMORY = 365  # days
FEWEST_ERRORS = 10
SMALL_COUNT = 10.0  # below which an error is a relative difference, and above which it is a logarithm
CHECKPOINT_DAYS = 56


@dataclass(frozen=True, eq=False)
class Volumes:
    expected: Floats
    error: float  # the standard deviation of log volume around it, beyond Poisson's
    parts: tuple[str, ...]  # those that the models with most of the weight use


@dataclass(frozen=True, eq=False)
class _Known:
    """At one origin."""

    states: Floats
    noise: Floats
    ordinary: Flags  # of each day so far


class VolumeForecaster:
    """Nothing that it says for an origin depends on the days after that origin, the last one known."""

    def __init__(
        self,
        history: History,
        calendar: Calendar,
        origins: Collection[np.datetime64],
        until: np.datetime64,
        *,
        drift: bool,
        outliers: str,
    ) -> None:
        self._first, self._last = history.dates[[0, -1]]
        dates = np.arange(self._first, until + 1)
        self._dates, self._holidays = dates, calendar.names(dates) != ""
        self._effects, self._factors = effects_of(dates, calendar), calendar.factors(dates)
        self._models, self._outliers = model_family(drift), outliers
        self._volumes = np.full(len(dates), np.nan)  # without the effect of events
        self._volumes[self._days(history.dates)] = daily_volumes(history)
        self._volumes = np.where(self._factors > 0, divide(self._volumes, self._factors), np.nan)
        self._rehearsed = np.full((len(dates), len(self._models) + 1), np.nan)  # log forecasts: each model's, then ours
        self._too_busy = np.zeros(len(dates), bool)
        self._known = dict(self._follow(sorted(set(self._days(np.array(list(origins))).tolist()))))

    @property
    def far_too_busy(self) -> Dates:
        return self._dates[self._too_busy]

    def _ordinary(self, origin: int) -> Flags:
        """The days up to the origin that are to be learned from, as it seemed then."""
        days = slice(origin + 1)
        known = np.isfinite(self._volumes[days])
        if self._outliers == "keep":
            return known
        extreme = extreme_days(self._dates[days], self._volumes[days], self._holidays[days])
        return known & ~extreme.surges & ~extreme.lulls

    def _follow(self, origins: list[int]) -> Iterator[tuple[int, _Known]]:
        """Later days can show that a surge was a new level, or the reverse. The filters then retrace their steps."""
        filters, today = Filters(self._models, self._effects, self._outliers), 0
        checkpoints: dict[int, Filters] = {}
        ordinary = np.zeros(0, bool)
        for origin in origins:
            before, ordinary = ordinary, self._ordinary(origin)
            if len(revised := np.flatnonzero(before != ordinary[:today])):
                today = int(revised[0]) // CHECKPOINT_DAYS * CHECKPOINT_DAYS
                filters = checkpoints[today]
            for day in range(today, origin + 1):
                if day % CHECKPOINT_DAYS == 0:
                    checkpoints[day] = deepcopy(filters)
                filters.next_day()
                self._too_busy[day] = ordinary[day] and filters.observe(self._effects.values[day], self._volumes[day])
            today = origin + 1
            yield origin, _Known(filters.states.copy(), filters.noise.copy(), ordinary)

    def _days(self, dates: Dates | np.datetime64) -> np.ndarray:
        return np.asarray(dates - self._first).astype(np.int64)

    def _prior(self, model: Model, known_days: int) -> float:
        parts = [part for part in FEWEST_DAYS if getattr(model, part)]
        if any(known_days < FEWEST_DAYS[part] for part in parts):
            return 0.0
        # The fastest level follows the last few days, which takes as much evidence as a part does.
        return ODDS_AGAINST_A_PART ** -(len(parts) + (model.pace == max(PACES)))

    def _past_errors(self, origin: int) -> tuple[Floats, Floats, Floats]:
        """Days by models and then our own forecast; how much each day counts; and its Poisson variance."""
        days = np.arange(max(origin - 3 * ERROR_MEMORY, 0), origin + 1)
        days = days[self._known[origin].ordinary[days] & np.isfinite(self._rehearsed[days, 0])]
        foreseen = np.exp(self._rehearsed[days])
        ours = foreseen[:, -1:]
        errors = np.log((self._volumes[days, None] + SMALL_COUNT) / (foreseen + SMALL_COUNT)) * (1 + SMALL_COUNT / ours)
        return errors, np.exp((days - origin) / ERROR_MEMORY), 1 / ours[:, 0]

    def _weights_and_error(self, origin: int) -> tuple[Floats, float]:
        weights = np.array([self._prior(model, origin + 1) for model in self._models])
        errors, recency, poisson = self._past_errors(origin)
        variance = 1.5 * float(np.average(self._known[origin].noise, weights=weights))
        if len(errors) >= FEWEST_ERRORS:
            typical = np.maximum((1.4826 * np.median(np.abs(errors[:, -1]))) ** 2, poisson)
            losses = 5 * np.log1p(errors[:, :-1] ** 2 / (4 * typical[:, None]))  # Student's t: no one day decides
            loss = recency @ losses / 2 / DAYS_PER_INDEPENDENT_ERROR
            weights *= np.exp(np.minimum(loss[weights > 0].min() - loss, 0))
            excess = np.minimum(errors[:, -1] ** 2, 9 * typical) - poisson
            seen = float(np.average(excess, weights=recency * credence(poisson, 1)))
            variance += (max(seen, 0) - variance) * float(credence(float(np.median(poisson)), recency.sum()))
        return weights / weights.sum(), float(np.sqrt(variance))

    def forecast(self, origin: np.datetime64, dates: Dates, *, scored: Dates | None = None) -> Volumes:
        """The errors on the `scored` dates inform later forecasts, so give those in order of origin."""
        today, days = int(self._days(origin)), np.maximum(self._days(dates), 0)
        weights, error = self._weights_and_error(today)
        each = projection(self._effects.values[days], days - today) @ self._known[today].states.T
        combined = each @ weights
        if scored is not None:
            chosen = np.isin(dates, scored)
            self._rehearsed[days[chosen]] = np.column_stack([each, combined])[chosen]
        # The mean of a volume lies above the mean of its logarithm.
        expected = np.exp(combined + error**2 / 2)
        # An event within the history may have been entered with hindsight. Only a closure is sure to have been known.
        factors, is_hindsight = self._factors[days], (dates > origin) & (dates <= self._last)
        expected *= np.where(is_hindsight, factors > 0, factors)
        parts = [part for part in FEWEST_DAYS if weights @ [getattr(model, part) for model in self._models] > 0.5]
        return Volumes(expected, error, tuple(parts))
