"""Every forecast that a queue's plan needs: the final one, the trials of the backtest, and the rehearsals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property

import numpy as np

from peakstaff.model.arrays import Dates, Floats, Ints
from peakstaff.planning.demand.demand import Demand
from peakstaff.planning.demand.findings import Findings
from peakstaff.planning.demand.origins import Horizon, independent_batches
from peakstaff.planning.demand.surges import surge_ratios, with_hindsight


class Basis(Enum):
    """The days on which plans are tried."""

    HELD_OUT = "held-out days"
    TRAINING = "training days"
    SIMULATED = "simulated days"

    @property
    def is_real(self) -> bool:
        return self is not Basis.SIMULATED


@dataclass(frozen=True, eq=False)
class Forecasts:
    """The forecasts of one queue, or of several in total. They do not depend on the target.

    A trial is a forecast of held-out days, by which the backtest judges the method. A rehearsal is any earlier
    forecast, from whose errors later plans learn their margin. A planner's own forecast is its only trial.
    """

    final: Demand  # from all the data
    arrivals_range: tuple[Floats, Floats]  # in which each row of `final` falls four times in five
    planned_days: Ints  # the day types of `final` that are planned, closed ones included
    week: tuple[str, ...]  # the days of the typical week,
    place_in_week: Ints  # and which of them each day type counts towards, or -1
    trials: Sequence[Demand]
    basis: Basis
    findings: Findings
    rehearsals: Sequence[Demand] = ()  # in order of time
    past: Sequence[Demand] = ()  # all days in runs, as the training days describe them, if the file shows waits
    untypical_dates: Sequence[str] = ()  # that the margin must not learn from
    horizon: Horizon = field(default_factory=Horizon)
    cycle: int | None = None  # the days after which simulated dates come round again

    def map(self, change: Callable[[Demand], Demand]) -> "Forecasts":
        """Apply a change to every forecast."""
        trials, rehearsals, past = (list(map(change, run)) for run in (self.trials, self.rehearsals, self.past))
        return replace(self, final=change(self.final), trials=trials, rehearsals=rehearsals, past=past)

    @property
    def planned_names(self) -> list[str]:
        return [self.final.grid.day_names[day_type] for day_type in self.planned_days]

    def planned_hours(self, head_counts: Ints) -> Floats:
        """The hours on each planned day, from the head count in each row of the final forecast."""
        grid = self.final.grid
        return grid.by_day_type(grid.hours(head_counts))[self.planned_days]

    @cached_property
    def trial_dates(self) -> Dates:
        return np.concatenate([trial.grid.dates for trial in self.trials])

    @property
    def trial_batches(self) -> Ints:
        """The batch of each trial date. Batches are nearly independent of each other."""
        period = self.trials[0].grid.period
        return independent_batches(len(self.trial_dates)) if self.basis.is_real else period.batches[period.counted]

    def is_whole_plan(self, trial: Demand) -> bool:
        """Whether enough of a trial was held out for its result to be like that of a plan."""
        last_planned = trial.forecast.made_on + np.timedelta64(self.horizon.lead + self.horizon.days_ahead, "D")
        beyond_history = max((last_planned - self.final.forecast.made_on).astype(int), 0)
        return self.basis is Basis.HELD_OUT and 1 - beyond_history / self.horizon.days_ahead >= 0.7

    @cached_property
    def surges(self) -> dict[str, float]:
        """The surges in all rehearsals and trials, by date in order, each with its arrivals over the forecast."""
        usual_dates = self.trials[0].actuals.usual_dates
        found = {
            str(date): float(ratio)
            for demand in (*self.rehearsals, *self.trials)
            for date, ratio in zip(demand.grid.dates, surge_ratios(with_hindsight(demand, usual_dates)), strict=True)
            if ratio
        }
        return dict(sorted(found.items()))

    def by_trial_day(self, values: Sequence[Floats]) -> Floats:
        """Sum each trial's values for its rows over each trial date."""
        return np.concatenate([trial.grid.by_day(rows) for trial, rows in zip(self.trials, values, strict=True)])

    def mean_trial_hours(self, head_counts: Sequence[Ints]) -> float:
        """The hours on a mean trial date, from each trial's head counts."""
        hours = [trial.grid.hours(counts) for trial, counts in zip(self.trials, head_counts, strict=True)]
        return float(self.by_trial_day(hours).mean())
