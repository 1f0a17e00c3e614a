"""The plan's `max_servers`, which is one limit for all groups together, shared out among them in each row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Flags, Ints, divide
from peakstaff.planning.demand.combined import CombinedDemand, RowMap
from peakstaff.planning.demand.combined_forecasts import CombinedForecasts
from peakstaff.planning.pools import Pool
from peakstaff.planning.staffing.goal import Scenario
from peakstaff.planning.staffing.pool_staffing import PoolStaffing
from peakstaff.planning.staffing.table import GroupTables

PoolTables = tuple[Pool, CombinedDemand, GroupTables]


@dataclass(frozen=True)
class LimitCut:
    """How the plan's `max_servers` cuts it short."""

    intervals: int
    busiest_need: int  # the most servers that any interval would have without the limit


def shares_of_limit(wanted: Ints, floors: Ints, is_staffed: Flags, limit: int) -> Ints:
    """The most servers that each group may have in each row. Arrays are groups by rows, and `floors` is one column.

    Where the limit is too low, each server is taken from the group that has kept the largest share of what it wants,
    and from a group at its floor only as a last resort. Where it leaves room, that is shared in proportion.
    """
    scale = np.minimum(limit / np.maximum(wanted.sum(axis=0), 1), 1)
    most = np.maximum(np.ceil(wanted * scale), np.minimum(floors, wanted)).astype(np.int64)
    while len(rows := np.flatnonzero(most.sum(axis=0) > limit)):
        can_spare = (most - 1) / np.maximum(wanted, 1) - 10 * (most <= floors) - 100 * (most == 0)
        most[can_spare[:, rows].argmax(axis=0), rows] -= 1
    weights = most + 0.5 * is_staffed + 1e-9
    most += np.floor((limit - most.sum(axis=0)) * divide(weights, weights.sum(axis=0))).astype(np.int64)
    most[weights.argmax(axis=0), np.arange(most.shape[1])] += limit - most.sum(axis=0)
    return most


def _limited(parts: Sequence[PoolTables], limit: int) -> list[GroupTables]:
    """Give each group of some pools, whose forecasts were made on one day, its share of the limit."""
    grid = CombinedDemand.of({name: each for _, demand, _ in parts for name, each in demand.queues.items()}).grid
    groups = [
        (group, RowMap.between(demand.grid, grid), tables[group.name])
        for pool, demand, tables in parts
        for group in pool.groups
        if group.name in tables
    ]
    if not groups:
        return [tables for _, _, tables in parts]
    on_grid = [table.take(row_map.rows) for _, row_map, table in groups]
    shares = shares_of_limit(
        np.array([table.servers for table in on_grid]),
        np.array([[group.min_servers] for group, _, _ in groups]),
        np.array([table.is_staffed for table in on_grid]),
        limit,
    )
    limited = {
        group.name: replace(table, most=np.minimum(table.most, row_map.lowest(share)))
        for (group, row_map, table), share in zip(groups, shares, strict=True)
    }
    return [{name: limited[name] for name in tables} for _, _, tables in parts]


def _with_limited_trials(pools: Sequence[PoolStaffing], forecasts: CombinedForecasts, limit: int) -> list[PoolStaffing]:
    trials = [list(staffed.trials) for staffed in pools]
    by_origin: dict[str, list[tuple[int, int, CombinedDemand]]] = {}
    for place, staffed in enumerate(pools):
        for number, demand in enumerate(forecasts.only(staffed.pool.queues).trials):
            by_origin.setdefault(str(demand.made_on), []).append((place, number, demand))
    for members in by_origin.values():
        plain, steered = (
            _limited([(pools[p].pool, demand, getattr(trials[p][n], kind)) for p, n, demand in members], limit)
            for kind in ("tables", "steered_tables")
        )
        for (place, number, _), tables, steered_tables in zip(members, plain, steered, strict=True):
            trials[place][number] = replace(trials[place][number], tables=tables, steered_tables=steered_tables)
    return [replace(staffed, trials=limited) for staffed, limited in zip(pools, trials, strict=True)]


def within_limit(
    pools: Sequence[PoolStaffing], forecasts: CombinedForecasts, limit: int | None
) -> tuple[Sequence[PoolStaffing], LimitCut | None]:
    """Apply the limit to every table. If it cuts the recommended plan, the scenario `no limit` is added."""
    if limit is None:
        return pools, None
    demands = [forecasts.only(staffed.pool.queues).final for staffed in pools]
    by_scenario = [
        _limited(
            [(each.pool, demand, each.scenarios[n][1]) for each, demand in zip(pools, demands, strict=True)], limit
        )
        for n in range(len(pools[0].scenarios))
    ]
    grid = forecasts.final.grid
    wanted = sum(
        RowMap.between(demand.grid, grid).levels(table.servers) * grid.is_planned
        for staffed, demand in zip(pools, demands, strict=True)
        for table in staffed.tables.values()
    )
    cut = LimitCut(int(np.sum(wanted > limit)), int(np.max(wanted))) if np.max(wanted) > limit else None
    limited = []
    for place, staffed in enumerate(pools):
        scenarios = [(name, tables[place]) for (name, _), tables in zip(staffed.scenarios, by_scenario, strict=True)]
        unlimited = [(Scenario("no limit", scenarios[0][0].confidence), staffed.tables)] if cut else []
        limited.append(replace(staffed, scenarios=scenarios + unlimited))
    return _with_limited_trials(limited, forecasts, limit), cut
