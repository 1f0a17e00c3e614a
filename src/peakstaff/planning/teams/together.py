"""The forecasts of several queues, on one set of rows."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.week import DAY, MINUTE
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts, Intervals, Period
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.demand.from_forecast import simulated_period
from peakstaff.planning.demand.origins import stretches

STAY_BESIDE_DEFERRED = 5 * MINUTE  # after closing, in a group that also has work which can wait


def _places(names: Sequence[str], demand: ExpectedDemand) -> Ints:
    """Of its day types among these."""
    return np.array([names.index(name) for name in demand.day_names])


def _edges(names: Sequence[str], demand: ExpectedDemand) -> tuple[Floats, Floats]:
    midnights = DAY * _places(names, demand)[demand.intervals.kinds]
    return midnights + demand.intervals.starts, midnights + demand.intervals.ends


def _rows_at(names: Sequence[str], demand: ExpectedDemand, times: Floats) -> Ints:
    """-1 where it has none."""
    starts, ends = _edges(names, demand)
    rows = starts.searchsorted(times, "right") - 1
    return np.where(times < np.append(ends, -1)[rows], rows, -1)


def _common_rows(names: Sequence[str], queues: Collection[ExpectedDemand]) -> Intervals:
    edges = np.unique(np.concatenate([times for each in queues for times in _edges(names, each)]))
    is_open = np.any([_rows_at(names, each, edges[:-1]) >= 0 for each in queues], axis=0)
    starts, ends = edges[:-1][is_open], edges[1:][is_open]
    kinds = (starts // DAY).astype(np.int64)
    return Intervals(kinds, starts - DAY * kinds, ends - DAY * kinds)


def _common_period(names: Sequence[str], queues: Collection[ExpectedDemand], rows: Intervals) -> Period:
    """A history's dates are replayed once each. A planner's own forecast is simulated again and again."""
    first = next(iter(queues))
    if np.isnat(first.made_on) and first.period.standing_in is not None:
        start = np.flatnonzero(first.period.counted)[0]
        first_date = first.period.dates[start] - first.period.kinds[start]
        return simulated_period(names, first_date, rows, sum(each.arrivals.sum() for each in queues))
    dates = np.unique(np.concatenate([each.period.dates for each in queues]))
    kinds = np.array([names.index(str(date)) for date in dates])
    return Period(dates, kinds, np.isin(dates, np.concatenate([each.dates for each in queues])), 0 * kinds)


def _in_period(names: Sequence[str], demand: ExpectedDemand, period: Period) -> ExpectedDemand:
    """It has arrivals on all the days of the period that it knows, and a history keeps its own counted ones."""
    if period.standing_in is not None:
        return replace(demand, period=period)
    places = _places(names, demand)
    kept = np.isin(period.kinds, places)
    dates, kinds = period.dates[kept], places.searchsorted(period.kinds[kept])
    return replace(demand, period=Period(dates, kinds, np.isin(dates, demand.dates), 0 * kinds))


@dataclass(frozen=True, eq=False)
class Together:
    """Forecasts for the same dates. The `total` has a row wherever any queue has one, cut at the edges of all."""

    queues: dict[str, ExpectedDemand]
    total: ExpectedDemand
    rows: dict[str, Ints]  # of each queue: its own row in each of the total's, or -1

    @classmethod
    def of(cls, queues: Mapping[str, ExpectedDemand]) -> "Together":
        first, every = next(iter(queues.values())), queues.values()
        names = first.day_names
        if any(each.day_names != names for each in every):
            if np.isnat(first.made_on):
                raise InputError("the forecasts of all queues must be for the same days: add rows with 0 arrivals")
            names = tuple(sorted({name for each in every for name in each.day_names}))
        intervals = _common_rows(names, every)
        period, starts = _common_period(names, every, intervals), DAY * intervals.kinds + intervals.starts
        per_second = np.zeros((len(names), math.lcm(*(each.per_second.shape[1] for each in every))))
        for each in every:
            per_second[_places(names, each)] += each.per_second.repeat(
                per_second.shape[1] // each.per_second.shape[1], axis=1
            )
        grid = replace(first, day_names=names, intervals=intervals, per_second=per_second, period=period)
        together = cls(
            {name: _in_period(names, each, period) for name, each in queues.items()},
            grid,
            {name: _rows_at(names, each, starts) for name, each in queues.items()},
        )
        return replace(together, total=together._summed())

    def laid(self, queue: str, values: Floats | Ints | Flags) -> Floats:
        """A queue's values for its own rows, in each of the total's; 0 where it has none."""
        return np.append(values, 0.0)[self.rows[queue]]

    def amounts(self, queue: str, values: Floats) -> Floats:
        """Like `laid`, for amounts that a row shares out among its parts."""
        return self.laid(queue, values / self.queues[queue].intervals.lengths) * self.total.intervals.lengths

    def _summed(self) -> ExpectedDemand:
        queues = self.queues.items()
        arrivals = np.array([self.amounts(name, each.arrivals) for name, each in queues])
        weights = divide(arrivals + 1e-12, arrivals.sum(axis=0) + 1e-12)

        def mean(field: str) -> Floats:
            return np.sum(weights * [self.laid(name, getattr(each, field)) for name, each in queues], axis=0)

        return replace(
            self.total,
            load=np.sum([self.laid(name, each.load) for name, each in queues], axis=0),
            came=np.sum([self.amounts(name, each.came) for name, each in queues], axis=0),
            staffed=np.any([self.laid(name, each.is_staffed) for name, each in queues], axis=0),
            open_weekdays=tuple(sorted({day for _, each in queues for day in each.open_weekdays})),
            average=None,
            service_by_slot=None,
            scv_by_slot=None,
            **{field: mean(field) for field in ("z", "mean_service", "arrival_scv", "known")},  # type: ignore[arg-type]
        )

    def served_by(self, names: Sequence[str]) -> ExpectedDemand:
        """The total's rows as a group that serves these queues sees them."""
        own = [self.queues[name] for name in names]
        stays = {each.longest_stay for each in own}
        return replace(
            self.total,
            staffed=np.any([self.laid(name, self.queues[name].is_staffed) for name in names], axis=0),
            load=np.sum([self.laid(name, self.queues[name].load) for name in names], axis=0),
            patience=own[0].patience if all(each.patience for each in own) else None,
            concurrency=own[0].concurrency,
            longest_stay=stays.pop() if len(stays) == 1 else STAY_BESIDE_DEFERRED,
        )

    @property
    def open_queues(self) -> list[str]:
        """Those with staffed hours on the planned days."""
        return [name for name, each in self.queues.items() if each.planned_lengths.any()]

    def without_surges(self) -> "Together":
        return replace(self, queues={name: each.without_surges() for name, each in self.queues.items()})


def common_trials(queues: Mapping[str, Forecasts]) -> list[dict[str, int]]:
    """The plans that could be tried for every queue, as the place of each among that queue's own."""
    places = {name: {str(each.made_on): place for place, each in enumerate(own.trials)} for name, own in queues.items()}
    days = sorted(set.intersection(*map(set, places.values())))
    if not days:
        raise InputError("the queues have no held-out days in common: leave out one that ended, or lower `holdout`")
    return [{name: own[day] for name, own in places.items()} for day in days]


def with_trials(forecasts: Forecasts, trials: Sequence[ExpectedDemand]) -> Forecasts:
    period = trials[0].period
    batches = (
        stretches(sum(len(each.dates) for each in trials))
        if forecasts.basis.is_real
        else period.batches[period.counted]
    )
    return replace(forecasts, trials=trials, trial_batches=batches)


def total_forecasts(queues: Mapping[str, Forecasts], final: Together, trials: Sequence[Together]) -> Forecasts:
    """Each queue's range of arrivals is added as if they all strayed together, so it is on the wide side."""
    first, names = next(iter(queues.values())), final.total.day_names
    low, high = (
        np.sum([final.amounts(name, own.arrivals_range[end]) for name, own in queues.items()], axis=0) for end in (0, 1)
    )
    place_in_week = np.full(len(names), -1)
    place_in_week[_places(names, first.final)] = first.place_in_week
    total = replace(
        first,
        final=final.total,
        arrivals_range=(low, high),
        planned_days=np.unique([names.index(name) for own in queues.values() for name in own.planned_names]),
        place_in_week=place_in_week,
        findings=Findings(special_days=first.findings.special_days),
        rehearsals=(),
        past=(),
    )
    return with_trials(total, [each.total for each in trials])
