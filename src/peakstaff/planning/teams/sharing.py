"""The formula for a pool's groups, from the tables that its queues would have with a team each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Floats, Ints, divide
from peakstaff.planning.demand.channels import spread_load
from peakstaff.planning.goal import StaffingGoal, Table
from peakstaff.planning.teams.groups import Group, Pool
from peakstaff.planning.teams.together import Together
from peakstaff.staffing.load_profile import ceiling

DEFERRED_UNIT = 0.25  # of its load: what one unit of margin adds for work that can wait
COST_AVERSION = 10  # among groups of one kind, one that costs a tenth more gets 0.39 times the share


@dataclass(frozen=True)
class Mix:
    flexible: float = 0.25  # the share of a queue's need that goes to its groups with more skills than the fewest
    pace: float | None = None  # the open seconds over which deferred work is spread, if not those of its own team


def _shares(pool: Pool, queue: str, flexible: float) -> dict[str, float]:
    """None is quite 0, so that any group can take what another has no room for."""
    groups = pool.serving(queue)
    skills, costs = np.array([(len(group.serves), group.cost) for group in groups]).T
    weights, is_flexible = (costs.min() / costs) ** COST_AVERSION + 1e-6, skills > skills.min()
    for kind, share in ((is_flexible, flexible), (~is_flexible, 1 - flexible)):
        weights[kind] *= (share + 1e-6) / max(weights[kind].sum(), 1e-12)
    return {group.name: float(weight) for group, weight in zip(groups, weights / weights.sum(), strict=True)}


class Sharing:
    """Pooled queues need less room for chance: their variances add, where separate teams add standard deviations."""

    def __init__(
        self, together: Together, pool: Pool, own: Mapping[str, Table], goals: Mapping[str, StaffingGoal], mix: Mix
    ) -> None:
        self._pool, self._shares = pool, {name: _shares(pool, name, mix.flexible) for name in pool.queues}
        self._is_open = {name: together.laid(name, together.queues[name].is_staffed) > 0 for name in pool.queues}
        live = [name for name in pool.queues if not together.queues[name].is_deferred]
        spreads = {name: together.laid(name, own[name].spread) for name in live}
        pooled = np.sqrt(sum(spread**2 for spread in spreads.values()))
        self._needed, self._units, self._fewest, loads = {}, {}, {}, []
        for name in pool.queues:
            demand, goal = together.queues[name], goals[name]
            paced = spread_load(demand, mix.pace) if demand.is_deferred and mix.pace else demand.load
            load = goal.volume * together.laid(name, paced)
            if name in live:
                part = divide(spreads[name], pooled)
                self._needed[name] = load + (together.laid(name, own[name].needed + 0.5) - load) * part
                self._units[name] = spreads[name] * part
            else:
                self._needed[name], self._units[name] = load, DEFERRED_UNIT * load
            self._fewest[name] = goal.min_servers * self._is_open[name]
            loads.append(load / (goal.max_occupancy or np.inf))
        self._fewest_in_all = np.sum(loads, axis=0)

    def _is_staffed(self, group: Group) -> Floats:
        return np.any([self._is_open[name] for name in group.serves], axis=0).astype(float)

    def _allotted(self, needs: Mapping[str, Floats]) -> dict[str, Floats]:
        """To each group. What one has no room for goes to the others that serve the same queue."""
        parts = {
            name: {group: share * needs[name] for group, share in own.items()} for name, own in self._shares.items()
        }
        allotted = {}
        for group in sorted(
            self._pool.groups, key=lambda each: np.inf if each.max_servers is None else each.max_servers
        ):
            whole = np.sum([parts[name][group.name] for name in group.serves], axis=0)
            allotted[group.name] = np.minimum(whole, np.inf if group.max_servers is None else group.max_servers)
            for name in group.serves:
                others = {other: share for other, share in self._shares[name].items() if other not in allotted}
                left = parts[name][group.name] * (1 - divide(allotted[group.name], whole))
                for other, share in others.items():
                    parts[name][other] = parts[name][other] + left * share / sum(others.values())
        return allotted

    def _rounded(self, allotted: Mapping[str, Floats], stagger: Floats | float) -> dict[str, Ints]:
        """The group with the most skills takes what rounding leaves, and covers any queue that has nobody."""
        groups = sorted(self._pool.groups, key=lambda group: (-len(group.serves), group.cost))
        servers = {name: np.floor(each + 0.5 + stagger).astype(np.int64) for name, each in allotted.items()}
        total = np.maximum(np.floor(sum(allotted.values()) + 0.5 + stagger), ceiling(self._fewest_in_all))
        servers[groups[0].name] += total.astype(np.int64) - sum(servers.values())
        for group in groups:
            servers[group.name] = within_limits(group, servers[group.name], self._is_staffed(group))
        for group in groups:
            for name in group.serves:
                lacking = self._fewest[name] - sum(servers[each.name] for each in self._pool.serving(name))
                servers[group.name] = within_limits(
                    group, servers[group.name] + np.maximum(lacking, 0), self._is_staffed(group)
                )
        return servers

    def tables(self, margins: Mapping[str, float], stagger: Floats | float = 0.0) -> dict[str, Table]:
        """By group, with each queue's margin. `stagger` rounds some rows up sooner than others."""
        needs = {name: np.maximum(self._needed[name] + margins[name] * unit, 0) for name, unit in self._units.items()}
        allotted, tables = self._allotted(needs), {}
        servers = self._rounded(allotted, stagger)
        for group in self._pool.groups:
            spread = np.sum([self._shares[name][group.name] * self._units[name] for name in group.serves], axis=0)
            most = np.inf if group.max_servers is None else group.max_servers
            tables[group.name] = with_servers(
                Table(allotted[group.name] - 0.5, spread + 1e-9, most=most), servers[group.name]
            )
        return tables


def within_limits(group: Group, servers: Ints, is_staffed: Floats) -> Ints:
    return (np.clip(servers, group.min_servers, group.max_servers) * is_staffed).astype(np.int64)


def with_servers(table: Table, servers: Ints) -> Table:
    """Its real numbers stay as near as they can, so that people are still rounded up only once."""
    return replace(
        table, needed=np.clip(table.needed, servers - 0.99, servers), fewest=np.minimum(servers, 1).astype(float)
    )
