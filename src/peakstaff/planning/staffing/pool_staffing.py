"""The servers that a pool's groups need: in the final forecast, in each what-if scenario and in each trial."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from peakstaff.model.arrays import Floats
from peakstaff.model.notice import Notice
from peakstaff.planning.demand.combined_forecasts import CombinedForecasts
from peakstaff.planning.pools import Pool
from peakstaff.planning.replay.pool_model import PoolModel
from peakstaff.planning.staffing.goal import Scenario, StaffingGoal
from peakstaff.planning.staffing.table import GroupTables
from peakstaff.planning.tracking.error_model import ErrorModel
from peakstaff.planning.uncertainty.response import Curves, MarginResponse


@dataclass(frozen=True, eq=False)
class TrialStaffing:
    """The plan that would have been made for one trial. Groups and queues that are closed throughout are left out."""

    tables: GroupTables
    responses: Mapping[str, MarginResponse]
    steered_tables: GroupTables  # as people would have been moved; empty without `flex`
    updated_arrivals: Mapping[str, Floats]  # that steering foresaw in each row of each queue


@dataclass(frozen=True, eq=False)
class PoolStaffing:
    """Tables have the rows of the pool's common grid."""

    pool: Pool
    goals: Mapping[str, StaffingGoal]
    seeds: Mapping[str, int]
    scenarios: Sequence[tuple[Scenario, GroupTables]]  # for the final forecast; the first is the recommended plan
    responses: Mapping[str, MarginResponse]  # of the final forecast,
    steered_responses: Mapping[str, MarginResponse]  # and with `flex`, of that forecast when it is steered
    curves: Mapping[str, Curves]  # of the final forecast's simulated days
    error_models: Mapping[str, ErrorModel]  # by which each queue's final forecast is updated
    trials: Sequence[TrialStaffing]
    notices: Sequence[tuple[str, Notice]]  # each with its queue

    @property
    def tables(self) -> GroupTables:
        """The recommended tables for the final forecast."""
        return self.scenarios[0][1]

    def model(self, forecasts: CombinedForecasts) -> PoolModel:
        """The model from which it was made, given the forecasts of the whole plan."""
        return PoolModel(self.pool, forecasts.only(self.pool.queues), self.goals, self.seeds)
