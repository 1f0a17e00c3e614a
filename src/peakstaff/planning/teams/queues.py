"""The queues of a plan, each as it was planned with a team of its own, and their replays together."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.planning.demand.expected import ExpectedDemand, Forecasts
from peakstaff.planning.prospects.choices import Choice
from peakstaff.planning.recommend import RECOMMENDED, Recommendation, simulated_days
from peakstaff.planning.replaying.days import MOST_PASSES, Days, days_of
from peakstaff.planning.replaying.segments import Segments
from peakstaff.planning.teams.groups import Group, Pool, pools_of
from peakstaff.planning.teams.shared_replay import SharedReplay
from peakstaff.planning.teams.together import Together, common_trials
from peakstaff.simulation.streams import Streams

SIMULATED_CUSTOMERS = 250_000  # of a pool
USUAL_CORRELATION, USUAL_DAYS = 0.6, 10  # of the queues' errors; that belief counts for so many days


@dataclass(frozen=True, eq=False)
class OwnPlan:
    forecasts: Forecasts
    recommendation: Recommendation
    seed: int


@dataclass(frozen=True, eq=False)
class Occasion:
    """One time at which a plan is made."""

    together: Together
    own: dict[str, Choice]  # of each queue that is open: its table and prospect with a team of its own
    pools: list[Pool]


def _daily_errors(forecasts: Forecasts, known_on: np.datetime64) -> dict[np.datetime64, float]:
    """Of the rehearsals, in units of the forecast's own error, which leaves out the chance of arrivals."""
    errors: dict[np.datetime64, float] = {}
    for demand in (each.without_surges() for each in forecasts.rehearsals if each.error):
        came, expected = demand.by_day(demand.came), demand.by_day(demand.arrivals * demand.known)
        is_known = (expected > 0) & (demand.dates <= known_on)
        errors |= dict(
            zip(demand.dates[is_known], (came[is_known] / expected[is_known] - 1) / demand.error, strict=True)
        )
    return errors


def error_correlation(queues: Sequence[Forecasts], known_on: np.datetime64) -> float:
    """How far their days run busy or quiet together: the mean over all pairs."""
    pairs = list(itertools.combinations([_daily_errors(each, known_on) for each in queues], 2))
    products = [one[day] * other[day] for one, other in pairs for day in sorted(one.keys() & other.keys())]
    weight = max(len(pairs), 1) * USUAL_DAYS
    return float(
        np.clip((np.clip(products, -9, 9).sum() + weight * USUAL_CORRELATION) / (len(products) + weight), 0, 1)
    )


class Queues:
    def __init__(self, plans: Mapping[str, OwnPlan], groups: Sequence[Group]) -> None:
        self.plans, self.groups = plans, groups
        self.forecasts = {name: plan.forecasts for name, plan in plans.items()}
        self.targets = {name: plan.recommendation.goal.target for name, plan in plans.items()}
        self.volume = next(iter(plans.values())).recommendation.goal.volume

    def occasion(self, demands: Mapping[str, ExpectedDemand], own: Mapping[str, Choice]) -> Occasion:
        together = Together.of(demands)
        return Occasion(
            together, {name: own[name] for name in together.open_queues}, pools_of(together.open_queues, self.groups)
        )

    @cached_property
    def final(self) -> Occasion:
        demands = {name: plan.forecasts.final for name, plan in self.plans.items()}
        return self.occasion(demands, {name: plan.recommendation.choices.own for name, plan in self.plans.items()})

    def _trial(self, places: Mapping[str, int]) -> Occasion:
        own = {}
        for name, place in places.items():
            made = self.plans[name].recommendation
            if prospect := made.trial_prospects[place]:
                own[name] = Choice(made.goal, made.trials[place][RECOMMENDED], prospect)
        return self.occasion({name: self.forecasts[name].trials[place] for name, place in places.items()}, own)

    @cached_property
    def trials(self) -> list[Occasion]:
        """A planner's own forecast is its own trial."""
        if not next(iter(self.forecasts.values())).basis.is_real:
            return [self.final]
        return list(map(self._trial, common_trials(self.forecasts)))

    def simulated(
        self, together: Together, pool: Pool, volume: float | None = None, wanted: int = SIMULATED_CUSTOMERS
    ) -> SharedReplay:
        """Days of the forecast, on which the queues run busy together as they have done so far."""
        correlation = error_correlation([self.forecasts[name] for name in pool.queues], together.total.made_on)
        days = {
            name: simulated_days(self.plans[name].recommendation.goal, self.plans[name].seed) for name in pool.queues
        }
        common, volume = (days[pool.queues[0]].streams, correlation), volume or self.volume
        days = {name: replace(each, volume=volume, common=common) for name, each in days.items()}
        customers = volume * sum(Segments(together.queues[name]).expected_arrivals for name in pool.queues)
        most = min(days[name].passes(Segments(together.queues[name])) for name in pool.queues)
        return SharedReplay(together, pool, days, self.targets, min(math.ceil(wanted / max(customers, 1)), most))

    def tested(self, together: Together, pool: Pool, contents: Mapping[str, History | Forecast]) -> SharedReplay:
        """The trial days, with the customers that each queue met in its own backtest."""
        days: dict[str, Days] = {
            name: days_of(contents[name], self.volume, Streams(self.plans[name].seed)) for name in pool.queues
        }
        passes = [days[name].passes(Segments(together.queues[name])) for name in pool.queues]
        return SharedReplay(together, pool, days, self.targets, min(*passes, MOST_PASSES))
