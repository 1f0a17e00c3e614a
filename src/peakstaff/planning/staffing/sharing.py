"""The formula for groups that share queues, from the tables that those queues would have with a team each.

Pooled queues need less room for chance: their variances add, where separate teams add standard deviations.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints, divide
from peakstaff.model.group import Group
from peakstaff.planning.demand.channels import paced_load
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.pools import Pool
from peakstaff.planning.staffing.formulas import DEFERRED_SPREAD
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.table import GroupTables, StaffingTable
from peakstaff.staffing.load_profile import ceiling

DEFERRED_UNIT = 0.25  # of its load: what one unit of margin adds for work that can wait
COST_AVERSION = 10  # among groups of one kind, one that costs a tenth more gets 0.39 times the share


@dataclass(frozen=True)
class Mix:
    """How a pool's work is divided among its groups and over time."""

    flexible: float = 0.25  # the share of a queue's need that goes to its groups with more skills than the fewest
    pace: float | None = None  # the open seconds over which deferred work is spread, if not those of a dedicated team


def most_servers(group: Group) -> float:
    return math.inf if group.max_servers is None else group.max_servers


def group_loads(
    pool: Pool, demand: CombinedDemand, tables: GroupTables, factors: Mapping[str, Floats | float]
) -> dict[str, Floats]:
    """The offered load that falls to each group, when each queue's is shared among its groups by their servers.

    Each queue's load is first multiplied by its factor, which may differ by row. A queue with no factor is left out.
    """
    loads: dict[str, Floats] = {group.name: np.zeros(len(demand.grid)) for group in pool.groups}
    for queue, factor in factors.items():
        load = demand.on_common_grid(queue, demand.queues[queue].offered_load * factor)
        sizes = {group.name: tables[group.name].unrounded + 1e-9 for group in pool.serving(queue)}
        for name, size in sizes.items():
            loads[name] += load * (size / sum(sizes.values()))
    return loads


def _shares(pool: Pool, queue: str, flexible: float) -> dict[str, float]:
    """Each group's share of a queue's need. None is quite 0, so any group can take what another has no room for."""
    groups = pool.serving(queue)
    skills, costs = np.array([(len(group.serves), group.cost) for group in groups]).T
    weights, is_flexible = (costs.min() / costs) ** COST_AVERSION + 1e-6, skills > skills.min()
    for kind, share in ((is_flexible, flexible), (~is_flexible, 1 - flexible)):
        weights[kind] *= (share + 1e-6) / max(weights[kind].sum(), 1e-12)
    return {group.name: float(weight) for group, weight in zip(groups, weights / weights.sum(), strict=True)}


class SharedFormula:
    """The tables of a pool's groups for any margins. `dedicated` has each queue's table with a team of its own."""

    def __init__(
        self, pool: Pool, demand: CombinedDemand, dedicated: Mapping[str, StaffingTable], goal: StaffingGoal, mix: Mix
    ) -> None:
        self._pool, self._goal, self._rows = pool, goal, len(demand.grid)
        self._shares = {name: _shares(pool, name, mix.flexible) for name in pool.queues}
        self._is_open = {name: demand.on_common_grid(name, demand.queues[name].grid.is_staffed) for name in pool.queues}
        self._deferred = [name for name in pool.queues if demand.queues[name].channel.is_deferred]
        live = [name for name in pool.queues if name not in self._deferred]
        spreads = {name: demand.on_common_grid(name, dedicated[name].spread) for name in live}
        pooled_spread = np.sqrt(sum(spread**2 for spread in spreads.values()))
        self._loads, self._needs, self._units = dict[str, Floats](), dict[str, Floats](), dict[str, Floats]()
        for name in pool.queues:
            queue = demand.queues[name]
            paced = paced_load(queue, mix.pace) if name in self._deferred and mix.pace else queue.offered_load
            load = self._loads[name] = goal.volume * demand.on_common_grid(name, paced)
            if name in live:
                part = divide(spreads[name], pooled_spread)
                self._needs[name] = load + (demand.on_common_grid(name, dedicated[name].needed + 0.5) - load) * part
                self._units[name] = spreads[name] * part
            else:
                self._needs[name], self._units[name] = load, DEFERRED_UNIT * load

    def _is_staffed(self, group: Group) -> Flags:
        return np.any([self._is_open[name] for name in group.serves], axis=0)

    def _share_of(self, group: Group, by_queue: Mapping[str, Floats]) -> Floats:
        """A group's part of an amount that is given for some of the queues."""
        parts = (self._shares[name][group.name] * by_queue[name] for name in group.serves if name in by_queue)
        return sum(parts, np.zeros(self._rows))

    def _allotted(self, needs: Mapping[str, Floats]) -> dict[str, Floats]:
        """Divide the queues' needs among the groups. What one has no room for goes to others that serve that queue."""
        parts = {
            name: {group: share * needs[name] for group, share in shares.items()}
            for name, shares in self._shares.items()
        }
        allotted = {}
        for group in sorted(self._pool.groups, key=most_servers):
            wanted = np.sum([parts[name][group.name] for name in group.serves], axis=0)
            allotted[group.name] = np.minimum(wanted, most_servers(group))
            for name in group.serves:
                others = {other: share for other, share in self._shares[name].items() if other not in allotted}
                left = parts[name][group.name] * (1 - divide(allotted[group.name], wanted))
                for other, share in others.items():
                    parts[name][other] = parts[name][other] + left * share / sum(others.values())
        return allotted

    def _within_limits(self, group: Group, servers: Ints) -> Ints:
        return (np.clip(servers, group.min_servers, group.max_servers) * self._is_staffed(group)).astype(np.int64)

    @property
    def _fewest_for_occupancy(self) -> Floats:
        return np.sum(list(self._loads.values()), axis=0) / (self._goal.max_occupancy or np.inf)

    def _within_occupancy(self, needs: Mapping[str, Floats]) -> dict[str, Floats]:
        """Add the servers that `max_occupancy` asks for beyond these needs, to each queue by its share of the load."""
        lacking = np.maximum(self._fewest_for_occupancy - sum(needs.values()), 0)
        whole_load = np.sum(list(self._loads.values()), axis=0)
        return {name: need + lacking * divide(self._loads[name], whole_load) for name, need in needs.items()}

    def _rounded(self, allotted: Mapping[str, Floats], stagger: Floats | float) -> dict[str, Ints]:
        """Round to whole servers. The group with the most skills takes what rounding leaves, and covers any gap."""
        groups = sorted(self._pool.groups, key=lambda group: (-len(group.serves), group.cost))
        servers = {name: np.floor(amount + 0.5 + stagger).astype(np.int64) for name, amount in allotted.items()}
        total = np.maximum(np.floor(sum(allotted.values()) + 0.5 + stagger), ceiling(self._fewest_for_occupancy))
        servers[groups[0].name] += total.astype(np.int64) - sum(servers.values())
        for group in groups:
            servers[group.name] = self._within_limits(group, servers[group.name])
        for group in groups:
            for name in group.serves:
                able = sum(servers[other.name] for other in self._pool.serving(name))
                lacking = np.maximum(self._goal.min_servers * self._is_open[name] - able, 0)
                servers[group.name] = self._within_limits(group, servers[group.name] + lacking)
        return servers

    def _fewest(self, group: Group, servers: Mapping[str, Ints]) -> Floats:
        """A group's part of the floors under the pool and under each of its queues, which shifts must keep to."""

        def part_among(groups: list[Group]) -> Floats:
            return divide(servers[group.name].astype(float), np.sum([servers[each.name] for each in groups], axis=0))

        floors = [self._goal.min_servers * part_among(self._pool.serving(name)) for name in group.serves]
        floors.append(self._fewest_for_occupancy * part_among(list(self._pool.groups)))
        return np.minimum(np.maximum(np.max(floors, axis=0), max(group.min_servers, 1)), servers[group.name])

    def tables(self, margins: Mapping[str, float], stagger: Floats | float = 0.0) -> dict[str, StaffingTable]:
        """Each group's table, given each queue's margin. `stagger` rounds some rows up sooner than others."""
        needs = {name: np.maximum(self._needs[name] + margins[name] * unit, 0) for name, unit in self._units.items()}
        allotted, tables = self._allotted(self._within_occupancy(needs)), {}
        servers = self._rounded(allotted, stagger)
        for group in self._pool.groups:
            table = StaffingTable(
                allotted[group.name] - 0.5,
                self._share_of(group, self._units) + 1e-9,
                most=most_servers(group),
                is_staffed=self._is_staffed(group),
                for_deferred_work=self._share_of(group, {name: needs[name] for name in self._deferred}),
            )
            tables[group.name] = replace(table.with_servers(servers[group.name]), fewest=self._fewest(group, servers))
        return tables

    def reference_tables(self, *, for_deferred_work: bool) -> dict[str, StaffingTable]:
        """Unrounded tables around which a sweep of margins shows how the live or the deferred queues respond.

        Live queues respond to the servers beyond the load. Deferred work gets the time that is left, so its result
        turns where its groups just match their load, and a margin is then a small share of the whole load.
        """
        live_units = {name: unit for name, unit in self._units.items() if name not in self._deferred}
        whole_load, tables = np.sum(list(self._loads.values()), axis=0), {}
        deferring = [group for group in self._pool.groups if set(group.serves) & set(self._deferred)]
        for group in self._pool.groups:
            needed, spread = self._share_of(group, self._needs), self._share_of(group, live_units)
            if for_deferred_work and group in deferring:
                needed = self._share_of(group, self._loads) + 0.5 / len(deferring)
                spread = DEFERRED_SPREAD * (whole_load + 1) / len(deferring)
            elif for_deferred_work:
                spread = 0 * spread
            tables[group.name] = StaffingTable(needed - 0.5, spread + 1e-9, 0.0, is_staffed=self._is_staffed(group))
        return tables
