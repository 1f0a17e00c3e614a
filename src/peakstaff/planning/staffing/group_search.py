"""The least costly tables for groups that share queues, with which every queue keeps its promise."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats
from peakstaff.model.system import Target
from peakstaff.model.week import HOUR
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.pools import Pool
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.margin import NEARLY_BEST, find_margin
from peakstaff.planning.staffing.sharing import Mix, SharedFormula
from peakstaff.planning.staffing.table import GroupTables, StaffingTable, stagger
from peakstaff.planning.uncertainty.promise import Promise

FLEXIBLE_SHARES = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
PACES = (None, 4 * HOUR, HOUR)
HASTE = 1.02  # times the cost, for a faster pace: it makes peaks at opening time that shifts cannot follow
REACH = (-8.0, 12.0)  # of a margin
PROBING_STEP, STEPS = 0.3, (1.2, 0.8, 0.5, 0.3, 0.15)  # of margins
EFFORT = Effort(trials=12, smallest_step=0.01, close_enough=0.02, resolution=0.01)


@dataclass(frozen=True)
class Allocation:
    """All that decides the tables of a pool. One search hands it to the next as a start."""

    mix: Mix = field(default_factory=Mix)
    margins: Mapping[str, float] = field(default_factory=dict)  # by queue


class GroupSearch:
    """Searches one forecast's allocations.

    `dedicated` has each queue's table with a team of its own, and `promises_of` says what any tables would deliver.
    """

    def __init__(
        self,
        pool: Pool,
        demand: CombinedDemand,
        dedicated: Mapping[str, StaffingTable],
        goals: Mapping[str, StaffingGoal],
        promises_of: Callable[[GroupTables], Mapping[str, Promise]],
    ) -> None:
        self._pool, self._demand, self._dedicated, self._promises_of = pool, demand, dedicated, promises_of
        self._goals, self._goal = goals, goals[pool.queues[0]]
        self._has_deferred_work = any(demand.queues[name].channel.is_deferred for name in pool.queues)
        self._formulas: dict[Mix, SharedFormula] = {}
        # Queues with the same groups cannot be helped apart, so one lever moves all their margins.
        kinds = {name: (tuple(pool.serving(name)), demand.queues[name].channel.is_deferred) for name in pool.queues}
        self._lever = {name: list(dict.fromkeys(kinds.values())).index(kind) for name, kind in kinds.items()}

    def tables(self, allocation: Allocation, rounding: Floats | float = 0.0) -> dict[str, StaffingTable]:
        mix = allocation.mix
        if mix not in self._formulas:
            self._formulas[mix] = SharedFormula(self._pool, self._demand, self._dedicated, self._goal, mix)
        return self._formulas[mix].tables(dict.fromkeys(self._pool.queues, 0.0) | dict(allocation.margins), rounding)

    def cost(self, tables: GroupTables) -> float:
        lengths = self._demand.grid.planned_lengths
        return sum(group.cost * float(lengths @ tables[group.name].servers) for group in self._pool.groups)

    @cached_property
    def _targets(self) -> dict[str, Target]:
        """Each queue's target, or if no margin can reach that, a result near the best that it can have."""
        ample = self.tables(Allocation(margins=dict.fromkeys(self._pool.queues, REACH[1])))
        targets = {}
        for name, promise in self._promises_of(ample).items():
            target, best = self._goals[name].target, promise.reached(self._goal.confidence)
            targets[name] = replace(target, value=best).loosened(NEARLY_BEST) if target.shortfall(best) > 0 else target
        return targets

    def errors(self, tables: GroupTables) -> Floats:
        """How far each queue is from its target, where positive asks for more. Deferred work must also all be done."""
        errors = [
            float(error_scale.error(self._targets[name], promise.reached(self._goal.confidence)))
            for name, promise in self._promises_of(tables).items()
        ]
        if self._has_deferred_work:
            lengths = self._demand.grid.planned_lengths
            work = self._goal.volume * self._demand.total(self._pool.queues).offered_load @ lengths
            errors.append(10 * math.log(work / max(sum(lengths @ table.servers for table in tables.values()), 1)))
        return np.array(errors)

    def levelled(self, allocation: Allocation) -> Allocation:
        """Move all margins alike, until the queue that does worst just keeps its promise."""
        scale = self._goal.target  # on which the worst error is handed to the search

        def moved(level: float) -> Allocation:
            margins = {name: allocation.margins.get(name, 0.0) + level for name in self._pool.queues}
            return replace(allocation, margins=margins)

        def worst(level: float) -> float:
            return error_scale.achieved(scale, self.errors(self.tables(moved(level))).max())

        margin = find_margin(scale, worst, EFFORT, reach=REACH, exact=True)
        if not margin.is_enough:  # more people would not help, so take the fewest who do as well
            best = error_scale.achieved(scale, float(error_scale.error(scale, worst(margin.level))) + 0.05)
            margin = find_margin(replace(scale, value=best), worst, EFFORT, reach=REACH, exact=True)
        return moved(margin.level)

    def balanced(self, allocation: Allocation) -> Allocation:
        """Trade the levers against each other, so that no queue gets much more than it needs.

        Each step is the cheapest that a linear model of the queues' errors accepts, and its result corrects that model.
        """
        from scipy.optimize import linprog

        levers, rounding = max(self._lever.values()) + 1, stagger(self._demand.grid.intervals)
        if levers == 1:
            return allocation

        def moved(moves: Floats) -> Allocation:
            margins = {name: allocation.margins[name] + float(moves[lever]) for name, lever in self._lever.items()}
            return replace(allocation, margins=margins)

        def log_cost_and_errors(moves: Floats) -> Floats:
            tables = self.tables(moved(moves), rounding)
            return np.append(math.log(max(self.cost(tables), 1)), self.errors(tables))

        moves = np.zeros(levers)
        latest = log_cost_and_errors(moves)
        slopes = np.column_stack([log_cost_and_errors(PROBING_STEP * unit) - latest for unit in np.eye(levers)])
        slopes /= PROBING_STEP
        price = 2 * abs(slopes[0].sum()) / max(abs(slopes[1:].sum(axis=1)).max(), 0.1) + 1e-3  # of the worst error
        tried = [(latest[0] + price * latest[1:].max() / 2, moves)]
        for size in STEPS:
            rows, bounds = np.column_stack([slopes[1:], -np.ones(len(latest) - 1)]), [(-size, size)] * levers
            step = linprog([*slopes[0], 10 * price], rows, -latest[1:], bounds=[*bounds, (0, None)]).x[:-1]
            if not step.any():
                break
            moves, before, latest = moves + step, latest, log_cost_and_errors(moves + step)
            slopes += np.outer(latest - before - slopes @ step, step) / (step @ step)
            tried.append((latest[0] + price * latest[1:].max() / 2, moves))
        _, best_moves = min(tried, key=lambda attempt: attempt[0])
        return self.levelled(moved(best_moves))

    def _neighbours(self, mix: Mix) -> list[Mix]:
        """The mixes one step away: a little more or less for the flexible groups, or any other pace."""
        pool, mixes = self._pool, []
        if any(len({len(group.serves) for group in pool.serving(name)}) > 1 for name in pool.queues):
            place = FLEXIBLE_SHARES.index(mix.flexible)
            mixes += [replace(mix, flexible=share) for share in FLEXIBLE_SHARES[max(place - 1, 0) : place + 2]]
        if self._has_deferred_work:
            mixes += [replace(mix, pace=pace) for pace in PACES]
        return [other for other in mixes if other != mix]

    def cheapest(self, start: Allocation) -> Allocation:
        """Move to a neighbouring mix for as long as that costs less. A mix that keeps all promises comes first."""
        ranks: dict[Mix, tuple[float, float]] = {}
        allocations: dict[Mix, Allocation] = {}
        best, untried = start, [start.mix]
        while untried:
            for mix in untried:
                allocations[mix] = self.balanced(self.levelled(replace(best, mix=mix)))
                tables = self.tables(allocations[mix])
                miss = max(round(self.errors(tables).max() - 0.05, 1), 0)
                ranks[mix] = miss, self.cost(tables) * (HASTE if mix.pace else 1)
            best = allocations[min(ranks, key=ranks.__getitem__)]
            untried = [mix for mix in self._neighbours(best.mix) if mix not in ranks]
        return best
