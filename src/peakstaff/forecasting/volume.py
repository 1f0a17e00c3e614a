"""Each date's expected volume, as it could be foreseen on an earlier day.

The forecast is a weighted mean of a family of models. Their weights come from how well each did in the forecasts made
so far at the same lead, and start out on the simplest.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.effects import effects_of
from peakstaff.forecasting.volume_models import Filters, Model, model_family, projection
from peakstaff.model.arrays import Dates, Floats, divide
from peakstaff.model.history import History

FEWEST_DAYS = {"trend": 42, "month": 63, "season": 400}  # of history, before a part may be used
ODDS_AGAINST_A_PART = 3.0  # before any evidence
DAYS_PER_INDEPENDENT_ERROR = 4.0
ERROR_MEMORY = 365  # days
FEWEST_ERRORS = 10


def daily_volumes(history: History) -> Floats:
    """A day with gaps is scaled up by what the gaps held on earlier days. It is NaN if they held most of it."""
    known, counts = np.isfinite(history.counts), np.nan_to_num(history.counts)
    volumes = counts.sum(axis=1)
    for day in np.flatnonzero(~known.all(axis=1)):
        earlier = np.flatnonzero(history.weekdays[:day] == history.weekdays[day])[-8:]
        earlier = earlier if len(earlier) else np.arange(max(int(day) - 7, 0), day + 1)
        usual = divide(counts[earlier].sum(axis=0), known[earlier].sum(axis=0).astype(float))
        seen = usual @ known[day] / usual.sum()
        volumes[day] = volumes[day] / seen if seen > 0.5 else np.nan
    return volumes


@dataclass(frozen=True, eq=False)
class Volumes:
    expected: Floats
    error: float  # the standard deviation of log volume around it, beyond Poisson's
    parts: tuple[str, ...]  # those that the models with most of the weight use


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
        self._first = history.dates[0]
        dates = np.arange(self._first, until + 1)
        self._effects, self._factors = effects_of(dates, calendar), calendar.factors(dates)
        self._models = model_family(drift)
        self._volumes = np.full(len(dates), np.nan)  # without the effect of events
        self._volumes[self._days(history.dates)] = daily_volumes(history)
        self._volumes = np.where(self._factors > 0, divide(self._volumes, self._factors), np.nan)
        self._rehearsed = np.full((len(dates), len(self._models) + 1), np.nan)  # log forecasts: each model's, then ours
        self.far_too_busy: list[np.datetime64] = []
        self._states: dict[int, tuple[Floats, Floats]] = {}
        filters, wanted = (
            Filters(self._models, self._effects, outliers),
            set(self._days(np.array(list(origins))).tolist()),
        )
        for day in range(max(wanted) + 1):
            filters.next_day()
            if self._volumes[day] > 0 and filters.observe(self._effects.values[day], self._volumes[day]):
                self.far_too_busy.append(dates[day])
            if day in wanted:
                self._states[day] = filters.states.copy(), filters.noise.copy()

    def _days(self, dates: Dates | np.datetime64) -> np.ndarray:
        return np.asarray(dates - self._first).astype(np.int64)

    def _prior(self, model: Model, known_days: int) -> float:
        parts = [part for part in FEWEST_DAYS if getattr(model, part)]
        if any(known_days < FEWEST_DAYS[part] for part in parts):
            return 0.0
        return ODDS_AGAINST_A_PART ** -len(parts)

    def _past_errors(self, origin: int) -> tuple[Floats, Floats, Floats]:
        """Days by models and then our own forecast; how much each day counts; and its Poisson variance."""
        days = np.arange(max(origin - 3 * ERROR_MEMORY, 0), origin + 1)
        days = days[(self._volumes[days] > 0) & np.isfinite(self._rehearsed[days, 0])]
        errors = np.log(self._volumes[days])[:, None] - self._rehearsed[days]
        return errors, np.exp((days - origin) / ERROR_MEMORY), np.exp(-self._rehearsed[days, -1])

    def _weights_and_error(self, origin: int) -> tuple[Floats, float]:
        weights = np.array([self._prior(model, origin + 1) for model in self._models])
        errors, recency, poisson = self._past_errors(origin)
        if len(errors) < FEWEST_ERRORS:
            return weights / weights.sum(), float(np.sqrt(1.5 * np.average(self._states[origin][1], weights=weights)))
        typical = max((1.4826 * np.median(np.abs(errors[:, -1]))) ** 2, 1e-6)
        losses = 5 * np.log1p(errors[:, :-1] ** 2 / (4 * typical))  # Student's t, so that no one day decides
        loss = recency @ losses / 2 / DAYS_PER_INDEPENDENT_ERROR
        weights *= np.exp(np.minimum(loss[weights > 0].min() - loss, 0))
        variance = np.average(np.minimum(errors[:, -1] ** 2, 9 * typical) - poisson, weights=recency)
        return weights / weights.sum(), float(np.sqrt(np.maximum(variance, 0)))

    def forecast(self, origin: np.datetime64, dates: Dates, *, scored: Dates | None = None) -> Volumes:
        """The errors on the `scored` dates inform later forecasts, so give those in order of origin."""
        today, days = int(self._days(origin)), np.maximum(self._days(dates), 0)
        weights, error = self._weights_and_error(today)
        each = projection(self._effects.values[days], days - today) @ self._states[today][0].T
        combined = each @ weights
        if scored is not None:
            chosen = np.isin(dates, scored)
            self._rehearsed[days[chosen]] = np.column_stack([each, combined])[chosen]
        # The mean of a volume lies above the mean of its logarithm.
        expected = (np.exp(combined + error**2 / 2) + 0.5) * self._factors[days]
        parts = [part for part in FEWEST_DAYS if weights @ [getattr(model, part) for model in self._models] > 0.5]
        return Volumes(expected, error, tuple(parts))
