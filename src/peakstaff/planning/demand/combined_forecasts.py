"""The forecasts of some queues, matched by the day on which they were made."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from peakstaff.errors import InputError
from peakstaff.planning.demand.combined import CombinedDemand, day_types_among
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.surges import without_surges

USUAL_CORRELATION = 0.6  # between two queues' daily errors, before any is seen
USUAL_CORRELATION_DAYS = 10  # for which that belief counts


def _by_origin(runs: Mapping[str, Sequence[Demand]]) -> dict[str, dict[str, Demand]]:
    """Regroup each queue's forecasts by the day on which they were made, in order of time."""
    grouped: dict[str, dict[str, Demand]] = {}
    for queue, run in runs.items():
        for demand in run:
            grouped.setdefault(str(demand.forecast.made_on), {})[queue] = demand
    return dict(sorted(grouped.items()))


def _daily_errors(forecasts: Forecasts) -> dict[np.datetime64, float]:
    """The error of each rehearsed day's volume, in units of the forecast's expected error."""
    errors: dict[np.datetime64, float] = {}
    for demand in (without_surges(each) for each in forecasts.rehearsals if each.forecast.daily_error):
        actual, expected = map(demand.grid.by_day, (demand.actuals.arrivals, demand.arrivals_where_known))
        is_known = expected > 0
        relative = (actual[is_known] / expected[is_known] - 1) / demand.forecast.daily_error
        errors |= zip(demand.grid.dates[is_known], relative, strict=True)
    return errors


class CombinedForecasts:
    """The final forecast, the trials and the rehearsals of some queues, each on a grid common to those queues."""

    def __init__(self, queues: Mapping[str, Forecasts]) -> None:
        self.queues = queues
        first = next(iter(queues.values()))
        self.basis, self.horizon = first.basis, first.horizon
        self._parts = {tuple(queues): self}

    def only(self, names: Sequence[str]) -> "CombinedForecasts":
        """The forecasts of some of the queues, on a grid that is common to those alone."""
        if tuple(names) not in self._parts:
            self._parts[tuple(names)] = CombinedForecasts({name: self.queues[name] for name in names})
        return self._parts[tuple(names)]

    @cached_property
    def final(self) -> CombinedDemand:
        return CombinedDemand.of({name: forecasts.final for name, forecasts in self.queues.items()})

    @cached_property
    def trials(self) -> list[CombinedDemand]:
        """The trials that every queue has. A planner's own forecast is its only trial."""
        if not self.basis.is_real:
            return [self.final]
        by_origin = _by_origin({name: forecasts.trials for name, forecasts in self.queues.items()})
        trials = [CombinedDemand.of(queues) for queues in by_origin.values() if len(queues) == len(self.queues)]
        if not trials:
            raise InputError("the queues have no held-out days in common: leave out one that ended, or lower `holdout`")
        return trials

    @cached_property
    def rehearsals(self) -> list[CombinedDemand]:
        """Every rehearsal, with those of the queues that existed by then."""
        by_origin = _by_origin({name: forecasts.rehearsals for name, forecasts in self.queues.items()})
        return list(map(CombinedDemand.of, by_origin.values()))

    def of_queue(self, name: str) -> Forecasts:
        """One queue's forecasts, with only the trials that it has in common with the others."""
        return replace(self.queues[name], trials=[trial.queues[name] for trial in self.trials])

    @cached_property
    def _error_products(self) -> list[tuple[np.datetime64, float]]:
        """The product of two queues' errors on each day, for every pair of queues."""
        pairs = itertools.combinations(map(_daily_errors, self.queues.values()), 2) if len(self.queues) > 1 else ()
        return [(day, one[day] * other[day]) for one, other in pairs for day in sorted(one.keys() & other.keys())]

    def error_correlation(self, known_on: np.datetime64) -> float:
        """How far the queues' days run busy or quiet together, as the mean correlation over all pairs."""
        products = np.clip([product for day, product in self._error_products if day <= known_on], -9, 9)
        belief = max(len(self.queues) * (len(self.queues) - 1) // 2, 1) * USUAL_CORRELATION_DAYS
        return float(np.clip((products.sum() + belief * USUAL_CORRELATION) / (len(products) + belief), 0, 1))

    @cached_property
    def total(self) -> Forecasts:
        """All the queues added up. Their ranges are added as if they all strayed together, so the sum's is wide."""
        first, final = next(iter(self.queues.values())), self.final
        if len(self.queues) == 1:
            return first
        day_names = final.grid.day_names
        ranges = [list(map(final.row_maps[name].amounts, each.arrivals_range)) for name, each in self.queues.items()]
        low, high = np.sum(ranges, axis=0)
        place_in_week = np.full(len(day_names), -1)
        place_in_week[day_types_among(day_names, first.final.grid)] = first.place_in_week
        planned = {name for forecasts in self.queues.values() for name in forecasts.planned_names}
        return replace(
            first,
            final=final.total(),
            arrivals_range=(low, high),
            planned_days=np.unique(list(map(day_names.index, planned))),
            place_in_week=place_in_week,
            trials=[trial.total() for trial in self.trials],
            findings=Findings(),
            rehearsals=(),
            past=(),
        )
