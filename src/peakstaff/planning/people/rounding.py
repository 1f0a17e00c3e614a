"""From servers to whole people, who are absent for a share of their paid time.

People are rounded up once, from servers in real numbers. A person's rounding is worth less than a server's, so every
row first gets the same part of a server more: its allowance. As a rule that is just enough to supply the hours of the
whole servers. A replay of the people then shows whether it must be more, or may be less.
"""

import bisect
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.planning.replay.pool_replay import PoolReplay, Staffing
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.table import GroupTables, StaffingTable, servers_of
from peakstaff.planning.uncertainty.predictor import Predictor
from peakstaff.staffing.load_profile import ceiling

ALLOWANCES = np.arange(-100, 101) / 100
SLACK = 0.015  # on the link scale, or a quarter of a point at 80%: how far people may fall short of their goal
SURPLUS = 0.1  # on that scale: how much better than their table they may do, before they are made fewer


class AllowanceBounds(NamedTuple):
    least: float = -1.0
    most: float = 1.0


ANY_ALLOWANCE = AllowanceBounds()


def _least_allowance(is_enough: Callable[[float], bool], lowest: float = 0.0) -> float:
    tried = ALLOWANCES[lowest <= ALLOWANCES]
    return float(tried[bisect.bisect_left(tried[:-1], True, key=is_enough)])


def people_unrounded(
    table: StaffingTable, lengths: Floats, shrinkage: float, bounds: AllowanceBounds = ANY_ALLOWANCE
) -> Floats:
    """The people for each row, with the allowance that supplies the table's hours, as far as `bounds` permit."""

    def with_allowance(allowance: float) -> Floats:
        return np.minimum(np.maximum(table.unrounded + allowance, table.fewest), table.servers) / (1 - shrinkage)

    def supplies_the_hours(allowance: float) -> bool:
        supplied = lengths @ ceiling(with_allowance(allowance)) * (1 - shrinkage)
        return bool(supplied >= lengths @ table.servers * (1 - 1e-12))

    return with_allowance(float(np.clip(_least_allowance(supplies_the_hours), *bounds)))


class PeopleTables:
    """The people for a pool's tables, on the days of one replay. `shrinkage` is by group."""

    def __init__(
        self, replay: PoolReplay, tables: GroupTables, shrinkage: Mapping[str, float], bounds: AllowanceBounds
    ) -> None:
        self._replay, self._tables, self._shrinkage = replay, tables, shrinkage
        lengths = replay.demand.grid.planned_lengths
        self.unrounded = {
            name: people_unrounded(table, lengths, shrinkage[name], bounds) for name, table in tables.items()
        }
        self.people: dict[str, Ints] = {name: ceiling(people) for name, people in self.unrounded.items()}

    @property
    def staffing(self) -> Staffing:
        """The servers that these people make, once shrinkage and the limits have taken their part."""
        return {
            name: segments.serving(segments.schedule(self.people[name]), self._shrinkage[name], self._tables[name].most)
            for name, segments in self._replay.groups.items()
        }

    @property
    def paid_hours(self) -> float:
        """The hours of all groups on all counted days."""
        grid = self._replay.demand.grid
        return float(sum(grid.by_day(grid.hours(people)).sum() for people in self.people.values()))


def allowance_for_promise(
    predictor: Predictor, tables: GroupTables, shrinkage: Mapping[str, float], goals: Mapping[str, StaffingGoal]
) -> AllowanceBounds:
    """Bound the allowance so that the people keep the promise of their tables, and do not far exceed it.

    In a small team the same hours may give less: 1.4 servers in every row are worse than two in the busy rows and one
    in the others. Or they may give more: a group's only server takes two people, who then often both serve.
    """
    replay = predictor.replay
    by_table = predictor.errors(replay.staffing(servers_of(tables)), goals)

    def errors(bounds: AllowanceBounds) -> Floats:
        return predictor.errors(PeopleTables(replay, tables, shrinkage, bounds).staffing, goals)

    usual, allowed = errors(ANY_ALLOWANCE), np.maximum(by_table, 0) + SLACK
    if (usual > allowed).any():
        return AllowanceBounds(least=_least_allowance(lambda least: all(errors(AllowanceBounds(least)) <= allowed)))
    tightest = min(by_table.max(), 0)
    if ((by_table > tightest - SURPLUS) & (usual < by_table - SURPLUS)).any():
        allowed = np.max([np.where(by_table > 0, allowed, tightest), usual], axis=0)
        return AllowanceBounds(
            most=_least_allowance(lambda most: all(errors(AllowanceBounds(most=most)) <= allowed), -1)
        )
    return ANY_ALLOWANCE
