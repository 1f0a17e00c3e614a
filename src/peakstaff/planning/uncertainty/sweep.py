"""A sweep: one forecast's days, replayed at a range of margins around reference tables.

Queues that stand in one first-come line share their results, so a line has one sweep. Its work is that of all the
queues that share its people, since any of them can take those people away.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.model.arrays import Dates, Flags, Floats
from peakstaff.model.measure import MEASURES
from peakstaff.model.system import Target
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.pools import Pool
from peakstaff.planning.replay.pool_replay import PoolReplay
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.sharing import Mix, SharedFormula, group_loads
from peakstaff.planning.staffing.table import GroupTables, StaffingTable, stagger
from peakstaff.planning.uncertainty.promise import PROMISED_MEASURES, link
from peakstaff.planning.uncertainty.response import MARGINS, Curves
from peakstaff.staffing.load_profile import ceiling

SWEPT_MARGINS = np.array([MARGINS[0], -2.2, -1.2, -0.5, 0.1, 0.7, 1.4, 2.4, 4, MARGINS[-1]])

References = Mapping[
    bool, GroupTables
]  # the tables to sweep around: for live work under False, for deferred under True


def reference_tables(
    pool: Pool, demand: CombinedDemand, dedicated: Mapping[str, StaffingTable], goal: StaffingGoal
) -> References:
    """The formula's tables for a pool's open queues, from the table that each would have with a team of its own."""
    open_pool = pool.only(demand.open_queues)
    kinds = {demand.queues[name].channel.is_deferred for name in open_pool.queues}
    if pool.is_dedicated:
        return {kind: {pool.groups[0].name: dedicated[pool.queues[0]]} for kind in kinds}
    formula = SharedFormula(open_pool, demand, dedicated, goal, Mix())
    return {kind: formula.reference_tables(for_deferred_work=kind) for kind in kinds}


def line_of(pool: Pool, demand: CombinedDemand, queue: str) -> tuple[str, ...]:
    """The queues in a queue's first-come line that are, like it, live or deferred."""
    is_deferred = demand.queues[queue].channel.is_deferred
    return tuple(name for name in pool.line(queue) if demand.queues[name].channel.is_deferred == is_deferred)


def volume_sensitivity(pool: Pool, demand: CombinedDemand, tables: GroupTables, queue: str, volume: float) -> float:
    """The margin that a queue loses for each unit by which the work of its neighbours grows, in logarithms.

    The load grows in proportion, and the servers beyond it grow half as fast. So with a load of 20, 25 servers and a
    spread of 5, 10% more work takes 2 + 0.25 servers, which is 0.45 of margin, and the sensitivity is 4.5.
    """
    groups = dict.fromkeys(group.name for name in pool.neighbours(queue) for group in pool.serving(name))
    loads = group_loads(pool, demand, tables, dict.fromkeys(pool.queues, volume))
    growth = sum((loads[name] + tables[name].needed) / 2 for name in groups)
    spread = sum(tables[name].spread for name in groups)
    line = demand.total(line_of(pool, demand, queue))
    return float(np.average(growth / spread, weights=line.arrivals * line.grid.is_staffed + 1e-12 * (spread > 1e-6)))


@dataclass(frozen=True, eq=False)
class MarginSweep:
    """One line's results. Arrays have a row for each date, and sums have a column for each of SWEPT_MARGINS."""

    target: Target  # of the line's first queue
    measures: tuple[str, ...]
    dates: Dates
    sums: dict[str, Floats]
    single_pass: tuple[Floats, Floats]  # the target's two sums in one pass alone, which varies as real days do
    actual_work: Floats  # in mean service times
    expected_work: Floats
    steered_work: Floats  # that the tables were staffed for, once they were steered
    sensitivity: float  # as `volume_sensitivity` gives it

    def curves(self, days: Flags | slice = slice(None)) -> Curves:
        """Each measure over some days, at every margin. What never happened counts as a small part of one customer."""
        from scipy.interpolate import PchipInterpolator  # `track` must start quickly, and has no need of it

        curves = {}
        for measure in self.measures:
            above, below = (self.sums[name][days].sum(axis=0) for name in MEASURES[measure][:2])
            values = link(measure, above / np.maximum(below, 1e-9), min(0.01 / (below.max() + 1), 1e-4))
            curves[measure] = PchipInterpolator(SWEPT_MARGINS, values)(MARGINS)
        return curves


def _on_pool_dates(replay: PoolReplay, queue: str, by_segment: Floats) -> Floats:
    """Sum a queue's values by segment over each of the pool's counted dates."""
    dates, queue_replay = replay.demand.grid.dates, replay.queues[queue]
    by_date = np.zeros(len(dates))
    by_date[np.isin(dates, queue_replay.demand.grid.dates)] = queue_replay.by_day(by_segment)
    return by_date


def _daily_work(replay: PoolReplay, queue: str, volume: float, steered: Floats | float) -> Floats:
    """Three rows by date: a queue's seconds of actual work, of expected work, and of the work it was steered to."""
    each = replay.queues[queue]
    actual = np.mean([np.bincount(each.at(one.arrivals), one.services, len(each.row)) for one in each.passes], axis=0)
    expected = volume * each.demand.arrivals * each.demand.service.means
    by_segment = actual, expected[each.row], (expected * steered)[each.row]
    return np.array([_on_pool_dates(replay, queue, work * each.counted) for work in by_segment])


def _run_margins(replay: PoolReplay, tables: GroupTables) -> list[dict[str, tuple[Sums, Sums]]]:
    """For each swept margin and queue: the sums of the first pass, and the mean sums of all passes."""
    rounding, runs = stagger(replay.demand.grid.intervals), []
    for margin in SWEPT_MARGINS:
        raised = {name: replace(table, needed=table.needed + rounding).raised(margin) for name, table in tables.items()}
        servers = {name: ceiling(np.maximum(table.needed, 0)) for name, table in raised.items()}
        for queue in replay.pool.queues:  # every queue keeps one server, or its waits would be endless
            groups = [group.name for group in replay.pool.serving(queue)]
            servers[groups[-1]] += sum(servers[name] for name in groups) == 0
        run = {}
        for name, passes in replay.serve(replay.staffing(servers)).passes.items():
            first = mean = replay.queues[name].tally(passes[:1])
            if (count := len(passes)) > 1:
                later = replay.queues[name].tally(passes[1:])
                mean = {key: (first[key] + (count - 1) * later[key]) / count for key in first}
            run[name] = first, mean
        runs.append(run)
    return runs


def sweep_margins(
    replay: PoolReplay, references: References, volume: float, steered: Mapping[str, Floats] | None = None
) -> dict[str, MarginSweep]:
    """The sweep of each open queue's line. `steered` is the work that the tables are for, over the forecast."""
    pool, demand, sweeps = replay.pool, replay.demand, dict[str, MarginSweep]()
    runs = {kind: _run_margins(replay, tables) for kind, tables in references.items()}
    work = {name: _daily_work(replay, name, volume, steered[name] if steered else 1.0) for name in pool.queues}
    for line in dict.fromkeys(line_of(pool, demand, name) for name in pool.queues):
        first, target = demand.queues[line[0]], replay.queues[line[0]].target
        kind = first.channel.is_deferred

        def by_date(name: str, which: int, line: Sequence[str] = line, kind: bool = kind) -> Floats:
            columns = [[_on_pool_dates(replay, queue, run[queue][which][name]) for queue in line] for run in runs[kind]]
            return np.sum(columns, axis=1).T

        measures = tuple(dict.fromkeys([*(replay.queues[name].target.measure for name in line), *PROMISED_MEASURES]))
        above, below, _ = MEASURES[target.measure]
        shared_work = np.sum([work[name] for name in pool.neighbours(line[0])], axis=0)
        actual_work, expected_work, steered_work = shared_work / first.service.distribution.mean
        sweep = MarginSweep(
            target,
            measures,
            demand.grid.dates,
            {name: by_date(name, 1) for name in sorted({n for measure in measures for n in MEASURES[measure][:2]})},
            (by_date(above, 0), by_date(below, 0)),
            actual_work,
            expected_work,
            steered_work,
            volume_sensitivity(pool, demand, references[kind], line[0], volume),
        )
        sweeps |= dict.fromkeys(line, sweep)
    return sweeps
