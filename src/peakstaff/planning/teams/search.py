"""The least costly tables for a pool's groups with which every queue keeps its promise.

Groups and own teams meet the same simulated days. A queue then has the prospect of its own team, which real days have
set, moved by how the two differ there. Deferred work gets the time that the others leave, so a busy period harms it far
more than it would harm its own team. It is also tried in such a period.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.calibration import error_scale
from peakstaff.calibration.search import Effort
from peakstaff.model.arrays import Floats
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.week import HOUR
from peakstaff.planning.goal import Table
from peakstaff.planning.margin import find_margin
from peakstaff.planning.prospects.choices import Choice
from peakstaff.planning.prospects.curves import stagger, straightened
from peakstaff.planning.prospects.response import RAREST, Prospect
from peakstaff.planning.replaying.replay import Pass, Replay, achieved
from peakstaff.planning.teams.shared_replay import SharedReplay, Staffing
from peakstaff.planning.teams.sharing import Mix, Sharing, with_servers, within_limits
from peakstaff.planning.teams.together import Together

FLEXIBLE_SHARES = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)
PACES = (None, 4 * HOUR, HOUR)
HASTE = 1.02  # times the cost, for a faster pace: it makes peaks at opening time that shifts cannot follow
REACH = (-8.0, 12.0)  # of a margin
PROBING_STEP, STEPS = 0.3, (1.2, 0.8, 0.5, 0.3, 0.15)  # of margins
STRETCHES = (0.7, 1.5)  # the least and the most by which a range may change
EFFORT = Effort(trials=12, smallest_step=0.01, close_enough=0.02, resolution=0.01)


@dataclass(frozen=True)
class Found:
    """What one search hands to the next."""

    mix: Mix = field(default_factory=Mix)
    margins: Mapping[str, float] = field(default_factory=dict)  # by queue


def _variation(replay: Replay, served: list[Pass]) -> float:
    """Between days, of the target's straightened measure."""
    measure, runs = replay.target.measure, [replay.tally([each]) for each in served]
    above, below = (np.concatenate([replay.by_day(run[name]) for run in runs]) for name in MEASURES[measure][:2])
    result = above.sum() / max(below.sum(), 1e-9)
    return float(np.std(above - result * below) / max(result if measure in WAITS else result * (1 - result), 1e-9))


class PoolSearch:
    """`own` has each queue's table and prospect with a team of its own."""

    def __init__(self, together: Together, replay: SharedReplay, own: Mapping[str, Choice]) -> None:
        self._together, self._replay, self._pool = together, replay, replay.pool
        self._own = {name: own[name] for name in self._pool.queues}
        self._alone: dict[str, Sums] = {}
        self._variation_alone, self._stretch = {}, dict.fromkeys(self._own, 1.0)
        for name, each in replay.replays.items():
            served = each.served(each.staffing(own[name].table.servers))
            self._alone[name], self._variation_alone[name] = each.tally(served), _variation(each, served)
        self._deferred = [name for name in self._own if together.queues[name].is_deferred]
        self._stagger = stagger(together.total.intervals)
        # Queues with the same groups cannot be helped apart, so they have one margin.
        kinds = {
            name: (tuple(each.name for each in self._pool.serving(name)), together.queues[name].is_deferred)
            for name in self._own
        }
        self._lever = {name: list(dict.fromkeys(kinds.values())).index(kind) for name, kind in kinds.items()}

    def _busy_factor(self) -> float:
        """The pool's work in a busy period over the forecast, were all its queues busy at once."""
        works = [each.work + 1e-9 for each in self._replay.replays.values()]
        return math.exp(np.average([own.prospect.busy_work for own in self._own.values()], weights=works))

    def prospects(self, staffing: Staffing) -> dict[str, Prospect]:
        prospects, usual = {}, self._replay.run(staffing)
        for name, sums in usual.items():
            own, offsets = self._own[name].prospect, {}
            for measure in own.means:
                shared, alone = (
                    straightened(measure, achieved(measure, [each]), RAREST) for each in (sums, self._alone[name])
                )
                offsets[measure] = float(np.nan_to_num(shared - alone))
            prospects[name] = own.moved(offsets, self._stretch[name])
        if self._deferred and len(self._own) > 1:
            busy = self._replay.run(staffing, self._busy_factor())
            for name in self._deferred:
                results = [achieved(prospects[name].target.measure, [each[name]]) for each in (usual, busy)]
                if not np.isnan(results).any():
                    prospects[name] = prospects[name].strained(*results)
        return prospects

    def staffing(self, tables: Mapping[str, Table]) -> Staffing:
        return self._replay.staffing({name: table.servers for name, table in tables.items()})

    def measure_ranges(self, tables: Mapping[str, Table]) -> None:
        """A larger team feels a busy day more sharply, and a queue that shares is helped on its own busy days."""
        for name, served in self._replay.served(self.staffing(tables))[0].items():
            if alone := self._variation_alone[name]:
                self._stretch[name] = float(np.clip(_variation(self._replay.replays[name], served) / alone, *STRETCHES))

    def cost(self, tables: Mapping[str, Table]) -> float:
        lengths = self._together.total.planned_lengths
        return sum(group.cost * float(lengths @ tables[group.name].servers) for group in self._pool.groups)

    def shortfalls(self, staffing: Staffing) -> Floats:
        """Of each queue's promise, as an error: positive asks for more. A target beyond its own team gives way."""
        errors = []
        for name, prospect in self.prospects(staffing).items():
            goal, own = self._own[name].goal, self._own[name].prospect
            shared, alone = (
                float(error_scale.error(goal.target, each.promised(goal.confidence))) for each in (prospect, own)
            )
            errors.append(shared - max(alone, 0))
        return np.array(errors)

    def _errors(self, tables: Mapping[str, Table]) -> Floats:
        """The shortfalls, and one more for deferred work, which must all be done."""
        errors = self.shortfalls(self.staffing(tables)).tolist()
        if self._deferred:
            lengths, volume = self._together.total.planned_lengths, self._own[self._pool.queues[0]].goal.volume
            work = volume * self._together.served_by(self._pool.queues).load @ lengths
            errors.append(10 * math.log(work / max(sum(lengths @ each.servers for each in tables.values()), 1)))
        return np.array(errors)

    def _sharing(self, mix: Mix) -> Sharing:
        tables, goals = ({name: getattr(own, part) for name, own in self._own.items()} for part in ("table", "goal"))
        return Sharing(self._together, self._pool, tables, goals, mix)

    def tables(self, found: Found) -> dict[str, Table]:
        if not self._pool.is_own_team:
            return self._sharing(found.mix).tables(found.margins)
        (name,), (group,), together = self._pool.queues, self._pool.groups, self._together
        own, is_staffed = self._own[name].table, together.laid(name, together.queues[name].is_staffed)
        servers = within_limits(group, together.laid(name, own.servers).astype(np.int64), is_staffed)
        laid = Table(
            together.laid(name, own.unrounded),
            together.laid(name, own.spread) + 1e-9,
            most=group.max_servers or math.inf,
        )
        return {group.name: with_servers(laid, servers)}

    def levelled(self, found: Found) -> Found:
        """With all margins moved alike, until the queue that does worst just keeps its promise."""
        if self._pool.is_own_team:
            return found
        sharing, target = self._sharing(found.mix), self._own[self._pool.queues[0]].goal.target

        def moved(level: float) -> dict[str, float]:
            return {name: found.margins.get(name, 0.0) + level for name in self._own}

        def worst(level: float) -> float:
            return error_scale.achieved(target, self._errors(sharing.tables(moved(level))).max())

        level = find_margin(target, worst, EFFORT, reach=REACH, exact=True)
        if not level.is_enough:  # more people would not help, so take the fewest who do as well
            best = error_scale.error(target, worst(level.level)) + 0.05
            level = find_margin(
                replace(target, value=error_scale.achieved(target, float(best))), worst, EFFORT, reach=REACH, exact=True
            )
        return replace(found, margins=moved(level.level))

    def _balanced(self, found: Found) -> Found:
        """Each step is the cheapest that a linear model of the queues' results accepts, and corrects that model."""
        from scipy.optimize import linprog

        sharing, levers = self._sharing(found.mix), max(self._lever.values()) + 1
        if levers == 1:
            return found

        def margins(moves: Floats) -> dict[str, float]:
            return {name: found.margins[name] + float(moves[lever]) for name, lever in self._lever.items()}

        def outcome(moves: Floats) -> Floats:
            tables = sharing.tables(margins(moves), self._stagger)
            return np.append(math.log(max(self.cost(tables), 1)), self._errors(tables))

        moves = np.zeros(levers)
        latest = outcome(moves)
        slopes = np.column_stack([(outcome(PROBING_STEP * each) - latest) / PROBING_STEP for each in np.eye(levers)])
        price = 2 * abs(slopes[0].sum()) / max(abs(slopes[1:].sum(axis=1)).max(), 0.1) + 1e-3  # of the worst error
        tried = [(latest[0] + price * latest[1:].max() / 2, moves)]
        for size in STEPS:
            rows = np.column_stack([slopes[1:], -np.ones(len(latest) - 1)])
            step = linprog(
                [*slopes[0], 10 * price], rows, -latest[1:], bounds=[(-size, size)] * levers + [(0, None)]
            ).x[:-1]
            if not step.any():
                break
            moves, before, latest = moves + step, latest, outcome(moves + step)
            slopes += np.outer(latest - before - slopes @ step, step) / (step @ step)
            tried.append((latest[0] + price * latest[1:].max() / 2, moves))
        return self.levelled(replace(found, margins=margins(min(tried, key=lambda each: each[0])[1])))

    def _neighbours(self, mix: Mix) -> list[Mix]:
        pool, ladders = self._pool, dict[str, tuple[float | None, ...]]()
        if any(len({len(group.serves) for group in pool.serving(name)}) > 1 for name in pool.queues):
            ladders["flexible"] = FLEXIBLE_SHARES
        if self._deferred:
            ladders["pace"] = PACES
        return [
            replace(mix, **{key: value})  # type: ignore[arg-type]
            for key, values in ladders.items()
            for place, value in enumerate(values)
            if abs(place - values.index(getattr(mix, key))) == 1 or (key == "pace" and value != mix.pace)
        ]

    def cheapest(self, start: Found) -> Found:
        """Moves to a neighbouring mix for as long as that costs less. A mix that keeps all promises comes first."""
        if self._pool.is_own_team:
            return start
        start = self.levelled(start)
        self.measure_ranges(self.tables(start))
        tried: dict[Mix, tuple[tuple[float, float], Found]] = {}
        best, waiting = start, [start.mix]
        while waiting:
            for mix in waiting:
                found = self._balanced(self.levelled(replace(best, mix=mix)))
                tables = self.tables(found)
                cost = self.cost(tables) * (HASTE if mix.pace else 1)
                tried[mix] = (max(round(self._errors(tables).max() - 0.05, 1), 0), cost), found
            best = min(tried.values(), key=lambda each: each[0])[1]
            waiting = [mix for mix in self._neighbours(best.mix) if mix not in tried]
        return best
