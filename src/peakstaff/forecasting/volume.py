"""Each date's expected volume, as it could be foreseen on an earlier day.

The forecast is a weighted mean of a family of models. Their weights come from how well each did in the forecasts made
so far at the same lead, and start out on the simplest. A plain mean of recent weeks takes over from them as far as it
has lately done better.
"""

from collections.abc import Collection, Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.changes import volume_changes
from peakstaff.forecasting.day_totals import (
    LONGEST_SPELL,
    RAISED,
    SEVERAL_DAYS,
    daily_volumes,
    extreme_days,
    usual_volumes,
)
from peakstaff.forecasting.effects import effects_of
from peakstaff.forecasting.volume_models import PACES, Filters, Model, credence, model_family, projection
from peakstaff.model.arrays import Dates, Flags, Floats, Ints, divide
from peakstaff.model.change import Change, outdated
from peakstaff.model.history import History
from peakstaff.model.week import dates_through, weekdays_of

FEWEST_DAYS = {"trend": 84, "month": 49, "season": 400}  # of history, before a part may be used
ODDS_AGAINST_A_PART = 3.0  # before any evidence
DAYS_PER_INDEPENDENT_ERROR = 4.0
ERROR_MEMORY = 365  # days
FEWEST_ERRORS = 10
SMALL_COUNT = 10.0  # below which an error is a relative difference, and above which it is a logarithm
CHECKPOINT_DAYS = 56
PLAIN_WEEKS = 4  # in the plain mean
ODDS_AGAINST_PLAIN, PLAIN_MEMORY = 27.0, 56  # before any evidence, and the days for which evidence counts
MODELS, PLAIN, OURS = range(-3, 0)  # the last columns of the rehearsed forecasts, after one for each model


@dataclass(frozen=True, eq=False)
class Volumes:
    expected: Floats
    error: float  # the standard deviation of log volume around it, beyond Poisson's
    parts: tuple[str, ...]  # those that the models with most of the weight use, or else the plain mean


@dataclass(frozen=True, eq=False)
class _Known:
    """At one origin."""

    states: Floats
    noise: Floats
    ordinary: Flags  # of each day so far: whether it is learned from
    extreme: Flags  # of each day so far: whether it is part of a surge or a lull
    changes: list[Change]


@dataclass(frozen=True, eq=False)
class _PastErrors:
    """The errors of the rehearsed days in log volume."""

    errors: Floats  # days by the columns of the rehearsed forecasts
    ages: Floats  # in days
    poisson: Floats  # each day's Poisson variance
    misled: Flags  # the days that still compare the models, but say nothing of how large errors will be

    @property
    def typical(self) -> Floats:
        """The variance of each day's error, as the ordinary ones show it."""
        ours = self.errors[~self.misled | self.misled.all(), OURS]
        return np.maximum((1.4826 * np.median(np.abs(ours))) ** 2, self.poisson)

    def losses(self, memory: float) -> Floats:
        """Minus the log-likelihood of each column's forecasts. It is that of Student's t, so no one day decides."""
        losses = 2.5 * np.log1p(self.errors**2 / (4 * self.typical[:, None]))
        return np.exp(-self.ages / memory) @ losses / DAYS_PER_INDEPENDENT_ERROR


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
        dates = dates_through(self._first, until)
        self._dates, self._holidays = dates, calendar.names(dates) != ""
        self._effects, self._factors = effects_of(dates, calendar), calendar.factors(dates)
        self._models, self._outliers = model_family(drift), outliers
        self._volumes = np.full(len(dates), np.nan)  # without the effect of events
        self._volumes[self._days(history.dates)] = daily_volumes(history)
        self._volumes = np.where(self._factors > 0, divide(self._volumes, self._factors), np.nan)
        self._absent, self._special = ~np.isin(dates, history.dates), calendar.is_special(dates)
        self._may_change = drift
        self._rehearsed = np.full((len(dates), len(self._models) + 3), np.nan)  # log forecasts
        self._rehearsed_on = np.full(len(dates), -1)  # the origin of each
        self._too_busy = np.zeros(len(dates), bool)
        self._known = dict(self._follow(sorted(set(self._days(np.array(list(origins))).tolist()))))

    @property
    def far_too_busy(self) -> Dates:
        return self._dates[self._too_busy]

    def usual_dates(self, origin: np.datetime64) -> Dates:
        """The dates up to an origin that were hardly busier than their weekday is in the weeks around them."""
        today = int(self._days(origin))
        dates, volumes = self._dates[: today + 1], self._volumes[: today + 1]
        is_outdated = outdated(dates, self._known[today].changes)
        since_changes = usual_volumes(dates, np.where(is_outdated, np.nan, volumes))
        usual = np.where(is_outdated, usual_volumes(dates, volumes), since_changes)
        return dates[volumes * self._factors[: today + 1] < RAISED * usual]

    def changes(self, origin: np.datetime64) -> list[Change]:
        """The lasting changes in weekdays' volumes that were known at an origin."""
        return self._known[int(self._days(origin))].changes

    def _sort_days(self, origin: int) -> tuple[Flags, Flags, list[Change]]:
        """The ordinary and the extreme days up to the origin, and the lasting changes, as it seemed then."""
        days = slice(origin + 1)
        dates, volumes = self._dates[days], self._volumes[days]
        changes = volume_changes(dates, volumes, self._absent[days], self._special[days]) if self._may_change else []
        volumes = np.where(outdated(dates, changes), np.nan, volumes)
        extreme = np.zeros(len(dates), bool)
        if self._outliers != "keep":
            spells = extreme_days(dates, volumes, self._holidays[days])
            extreme = spells.surges | spells.lulls
        return np.isfinite(volumes) & ~extreme, extreme, changes

    def _misled(self, origin: int) -> Flags:
        """The days up to the origin that were rehearsed in ignorance of what is known by now.

        That is a lasting change in their weekday, or that several of the days just before the rehearsal were extreme.
        """
        now, dates, made_on = self._known[origin], self._dates[: origin + 1], self._rehearsed_on[: origin + 1]
        misled = np.zeros(len(dates), bool)
        for day in np.unique(made_on[made_on >= 0]).tolist() if now.changes or now.extreme.any() else ():
            then, rehearsed = self._known[day], np.flatnonzero(made_on == day)
            misled[rehearsed] = (then.ordinary & now.extreme[: day + 1])[-LONGEST_SPELL:].sum() >= SEVERAL_DAYS
            for change in now.changes:
                if not any(map(change.is_like, then.changes)):
                    misled[rehearsed] |= change.concerns(dates[rehearsed]) & (dates[rehearsed] >= change.since)
        return misled

    def untypical_dates(self, origin: np.datetime64) -> Dates:
        """The dates up to an origin whose errors say nothing of ordinary days to come."""
        today = int(self._days(origin))
        return self._dates[: today + 1][self._known[today].extreme | self._misled(today)]

    def _follow(self, origins: list[int]) -> Iterator[tuple[int, _Known]]:
        """Later days can show that a surge was a new level, or the reverse. The filters then retrace their steps."""
        filters, today = Filters(self._models, self._effects, self._outliers), 0
        checkpoints: dict[int, Filters] = {}
        ordinary = np.zeros(0, bool)
        for origin in origins:
            before, (ordinary, extreme, changes) = ordinary, self._sort_days(origin)
            if len(revised := np.flatnonzero(before != ordinary[:today])):
                today = int(revised[0]) // CHECKPOINT_DAYS * CHECKPOINT_DAYS
                filters = checkpoints[today]
            for day in range(today, origin + 1):
                if day % CHECKPOINT_DAYS == 0:
                    checkpoints[day] = deepcopy(filters)
                filters.next_day()
                self._too_busy[day] = ordinary[day] and filters.observe(self._effects.values[day], self._volumes[day])
            today = origin + 1
            yield origin, _Known(filters.states.copy(), filters.noise.copy(), ordinary, extreme, changes)

    def _days(self, dates: Dates | np.datetime64) -> np.ndarray:
        return np.asarray(dates - self._first).astype(np.int64)

    def _prior(self, model: Model, known_days: int) -> float:
        parts = [part for part in FEWEST_DAYS if getattr(model, part)]
        if any(known_days < FEWEST_DAYS[part] for part in parts):
            return 0.0
        # The fastest level follows the last few days, which takes as much evidence as a part does.
        # A loose week has seven levels to follow, and takes twice as much.
        return ODDS_AGAINST_A_PART ** -(len(parts) + (model.pace == max(PACES)) + 2 * model.loose_week)

    def _past_errors(self, origin: int) -> _PastErrors:
        days = np.arange(max(origin - 3 * ERROR_MEMORY, 0), origin + 1)
        days = days[~self._known[origin].extreme[days] & np.isfinite(self._volumes[days] + self._rehearsed[days, 0])]
        foreseen = np.exp(self._rehearsed[days])
        ours = foreseen[:, OURS, None]
        errors = np.log((self._volumes[days, None] + SMALL_COUNT) / (foreseen + SMALL_COUNT)) * (1 + SMALL_COUNT / ours)
        return _PastErrors(errors, (origin - days).astype(float), 1 / ours[:, 0], self._misled(origin)[days])

    def _weights_and_error(self, origin: int) -> tuple[Floats, float, float]:
        """The weight of each model among the models, that of the plain mean against them, and a day's error."""
        weights = np.array([self._prior(model, origin + 1) for model in self._models])
        past, plain_log_odds = self._past_errors(origin), -np.log(ODDS_AGAINST_PLAIN)
        variance = 1.5 * float(np.average(self._known[origin].noise, weights=weights))
        if len(past.errors) >= FEWEST_ERRORS:
            loss, lately = past.losses(ERROR_MEMORY)[:MODELS], past.losses(PLAIN_MEMORY)
            weights *= np.exp(np.minimum(loss[weights > 0].min() - loss, 0))
            plain_log_odds += lately[MODELS] - lately[PLAIN]
        if np.sum(~past.misled) >= FEWEST_ERRORS:
            recency, poisson = np.exp(-past.ages / ERROR_MEMORY) * ~past.misled, past.poisson
            excess = np.minimum(past.errors[:, OURS] ** 2, 9 * past.typical) - poisson
            seen = float(np.average(excess, weights=recency * credence(poisson, 1)))
            variance += (max(seen, 0) - variance) * float(credence(float(np.median(poisson)), recency.sum()))
        return weights / weights.sum(), self._may_change * float(expit(plain_log_odds)), float(np.sqrt(variance))

    def _plain_means(self, origin: int, days: Ints) -> Floats:
        """The mean of the latest ordinary days with each day's weekday. NaN for a holiday, or if none had arrivals."""
        ordinary = np.flatnonzero(self._known[origin].ordinary & ~self._holidays[: origin + 1])
        weekdays, means = weekdays_of(self._dates[ordinary]), np.full(7, np.nan)
        for weekday in np.unique(weekdays):
            means[weekday] = self._volumes[ordinary[weekdays == weekday][-PLAIN_WEEKS:]].mean() or np.nan
        return np.where(self._holidays[days], np.nan, means[weekdays_of(self._dates[days])])

    def forecast(self, origin: np.datetime64, dates: Dates, *, scored: Dates | None = None) -> Volumes:
        """The errors on the `scored` dates inform later forecasts, so give those in order of origin."""
        today, days = int(self._days(origin)), np.maximum(self._days(dates), 0)
        weights, plain_weight, error = self._weights_and_error(today)
        each = projection(self._effects.values[days], days - today) @ self._known[today].states.T
        to_mean = error**2 / 2  # the mean of a volume lies above the mean of its logarithm
        of_models, plain = each @ weights, np.log(self._plain_means(today, days)) - to_mean
        plain = np.where(np.isnan(plain), of_models, plain)
        combined = of_models + plain_weight * (plain - of_models)
        if scored is not None:
            chosen = np.isin(dates, scored)
            self._rehearsed[days[chosen]] = np.column_stack([each, of_models, plain, combined])[chosen]
            self._rehearsed_on[days[chosen]] = today
        expected = np.exp(combined + to_mean)
        # An event within the history may have been entered with hindsight. Only a closure is sure to have been known.
        factors, is_hindsight = self._factors[days], (dates > origin) & (dates <= self._last)
        expected *= np.where(is_hindsight, factors > 0, factors)
        parts = [part for part in FEWEST_DAYS if weights @ [getattr(model, part) for model in self._models] > 0.5]
        return Volumes(expected, error, ("plain mean",) if plain_weight > 0.5 else tuple(parts))
