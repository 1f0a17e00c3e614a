"""A pool with all that is known of its queues, from which any of its forecasts can be replayed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.demand.combined_forecasts import CombinedForecasts
from peakstaff.planning.pools import Pool
from peakstaff.planning.replay.days import MOST_PASSES, Days, SimulatedDays, days_of
from peakstaff.planning.replay.pool_replay import PoolReplay
from peakstaff.planning.replay.segments import Segments
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.simulation.streams import CALIBRATION, Streams

DEDICATED_CUSTOMERS, SHARED_CUSTOMERS = 400_000, 250_000  # simulated for one forecast; groups that share are slower

Contents = Mapping[str, History | Forecast]  # what each queue's file held


@dataclass(frozen=True, eq=False)
class PoolModel:
    pool: Pool
    forecasts: CombinedForecasts
    goals: Mapping[str, StaffingGoal]
    seeds: Mapping[str, int]

    @property
    def goal(self) -> StaffingGoal:
        """The first queue's goal. All but its target holds for every queue."""
        return self.goals[self.pool.queues[0]]

    def _open_queues(self, demand: CombinedDemand) -> tuple[str, ...]:
        return self.pool.only(demand.open_queues).queues

    def replay(self, demand: CombinedDemand, days: Mapping[str, Days], most_passes: int = MOST_PASSES) -> PoolReplay:
        """Replay a forecast on these days, with as many passes as its busiest queue asks for."""
        passes = [days[name].passes(Segments(demand.queues[name])) for name in self._open_queues(demand)]
        targets = {name: goal.target for name, goal in self.goals.items()}
        return PoolReplay(self.pool, demand, days, targets, min(*passes, most_passes))

    def simulation(
        self, demand: CombinedDemand, volume: float | None = None, customers: int | None = None
    ) -> PoolReplay:
        """Replay a forecast on simulated days, on which the queues run busy together as they have done so far."""
        volume = volume or self.goal.volume
        customers = customers or (DEDICATED_CUSTOMERS if self.pool.is_dedicated else SHARED_CUSTOMERS)
        streams = {name: Streams(seed, CALIBRATION) for name, seed in self.seeds.items()}
        common = None
        if len(streams) > 1:
            common = streams[self.pool.queues[0]], self.forecasts.error_correlation(demand.made_on)
        days = {name: SimulatedDays(volume, streams[name], customers, common) for name in streams}
        expected = volume * sum(Segments(demand.queues[name]).expected_arrivals for name in self._open_queues(demand))
        return self.replay(demand, days, math.ceil(customers / max(expected, 1)))

    def trial_replays(self, contents: Contents) -> Iterator[tuple[int, PoolReplay]]:
        """Each trial that has open days, with its number. Every method of the backtest meets these same customers."""
        days = {name: days_of(contents[name], self.goal.volume, Streams(seed)) for name, seed in self.seeds.items()}
        for number, trial in enumerate(self.forecasts.trials):
            if trial.open_queues:
                yield number, self.replay(trial, days)
