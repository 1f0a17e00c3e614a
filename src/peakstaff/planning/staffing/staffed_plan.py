"""The servers of a whole plan: what the steps for people, shifts and the backtest all start from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from peakstaff.planning.demand.combined_forecasts import CombinedForecasts
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.staffing.limit import LimitCut, within_limit
from peakstaff.planning.staffing.pool_staffing import PoolStaffing


@dataclass(frozen=True, eq=False)
class StaffedPlan:
    forecasts: CombinedForecasts
    pools: Sequence[PoolStaffing]  # within the plan's limit
    separate_teams: Sequence[PoolStaffing]  # a dedicated team for each queue that has none in `pools`
    limit_cut: LimitCut | None

    @classmethod
    def of(
        cls,
        forecasts: Mapping[str, Forecasts],
        pools: Sequence[PoolStaffing],
        separate_teams: Sequence[PoolStaffing],
        max_servers: int | None,
    ) -> "StaffedPlan":
        combined = CombinedForecasts(forecasts)
        limited, cut = within_limit(pools, combined, max_servers)
        return cls(combined, limited, separate_teams, cut)

    def dedicated(self, queue: str) -> PoolStaffing:
        """A queue's dedicated team: the one that it has in the plan, or else the one that it could have."""
        teams = (each for each in (*self.pools, *self.separate_teams) if each.pool.is_dedicated)
        return next(team for team in teams if team.pool.queues == (queue,))

    def shrinkage_if_separate(self, shrinkage: Mapping[str, float]) -> dict[str, float]:
        """The shrinkage of each of `separate_teams`: the mean over the groups that serve its queue in the plan."""
        serving = {queue: each.pool.serving(queue) for each in self.pools for queue in each.pool.queues}
        return {
            queue: sum(shrinkage[group.name] for group in groups) / len(groups) for queue, groups in serving.items()
        }
