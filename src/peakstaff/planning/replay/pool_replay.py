"""The one replay: the customers of a pool's queues, on real or simulated days, against a schedule for each group."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.model.arrays import Floats, Ints, divide
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing, Target
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.pools import Pool
from peakstaff.planning.replay.closing import as_worked
from peakstaff.planning.replay.days import Days
from peakstaff.planning.replay.kernels import FirstComeLine, Kernel, SkillRouting
from peakstaff.planning.replay.queue_replay import NO_PROBES, Pass, QueueReplay
from peakstaff.planning.replay.segments import Segments

Staffing = Mapping[str, Schedule]  # the servers of each group over time


class Served(NamedTuple):
    passes: dict[str, list[Pass]]  # by queue
    handover_hours: Floats  # on each counted day: of people who finish a customer after another group has relieved them


class PoolReplay:
    """The same customers meet every staffing that is tried. Queues that are closed on all planned days are left out.

    Each queue keeps the clock of its forecast, which may start some days after the clock of the groups.
    """

    def __init__(
        self, pool: Pool, demand: CombinedDemand, days: Mapping[str, Days], targets: Mapping[str, Target], passes: int
    ) -> None:
        self.pool, self.demand = pool.only(demand.open_queues), demand
        self._days, self._targets, self._passes = days, targets, passes
        self.queues = {
            name: QueueReplay(demand.queues[name], days[name], targets[name], passes) for name in self.pool.queues
        }
        self.groups = {group.name: Segments(demand.total(group.serves)) for group in self.pool.groups}
        self._clock = next(iter(self.groups.values()))
        self._lags = {
            name: DAY * float((replay.period.dates[0] - self._clock.period.dates[0]).astype(int))
            for name, replay in self.queues.items()
        }
        self._totals: dict[bytes, dict[str, Sums]] = {}

    @cached_property
    def _without_surges(self) -> "PoolReplay | None":
        calm = self.demand.without_surges()
        return None if calm is self.demand else PoolReplay(self.pool, calm, self._days, self._targets, self._passes)

    @property
    def ordinary(self) -> "PoolReplay":
        """The same days and customers, but for the surges. With no surges, this same replay."""
        return self._without_surges or self

    @cached_property
    def _kernel(self) -> Kernel:
        by_queue = [
            [customers._replace(arrivals=customers.arrivals + self._lags[name]) for customers in replay.passes]
            for name, replay in self.queues.items()
        ]
        passes, pool = list(zip(*by_queue, strict=True)), self.pool
        if len(pool.groups) == 1 and pool.line(pool.queues[0]) == pool.queues:
            return FirstComeLine(passes)
        routing = Routing.of(pool.queues, pool.groups, [self._targets[name].answer_within for name in pool.queues])
        return SkillRouting(passes, routing, self._clock.extra_week_start)

    @cached_property
    def _probes(self) -> Floats:
        return np.unique(np.concatenate([replay.probes + self._lags[name] for name, replay in self.queues.items()]))

    def staffing(self, servers: Mapping[str, Ints]) -> Staffing:
        """Lay each group's servers in each row of the common grid on the clock."""
        return {name: segments.schedule(servers[name]) for name, segments in self.groups.items()}

    def serve(self, staffing: Staffing, *, probed: bool = False) -> Served:
        """Serve every pass. Probes take time, so they go through only if asked for, or if a target is about them."""
        clock = self._clock
        if len(self.demand.queues) == len(self.groups) == 1:  # nothing to merge, and one clock
            ((name, replay),), (group,) = self.queues.items(), self.groups
            return Served({name: replay.serve(staffing[group], probed=probed)}, np.zeros(clock.period.counted.sum()))
        work = sum(replay.work for replay in self.queues.values())
        concurrency = clock.demand.channel.concurrency
        schedules = [
            as_worked(each, staffing[name].multiplied(concurrency), work) for name, each in self.groups.items()
        ]
        probed = probed or any(replay.needs_probes for replay in self.queues.values())
        probes = self._probes if probed else NO_PROBES
        starts, passes = self._kernel.serve(schedules, probes), {}
        for place, (name, replay) in enumerate(self.queues.items()):
            lag, times = self._lags[name], replay.probes if probed else NO_PROBES
            among = probes.searchsorted(times + lag)
            passes[name] = [
                Pass(
                    number,
                    customers,
                    customers.arrivals + (starts.customers[number][place] - (customers.arrivals + lag)),
                    times + (starts.probes[number][place][among] - probes[among]),
                )
                for number, customers in enumerate(replay.passes)
            ]
        seconds = np.bincount(clock.at(starts.handover_times), starts.handover_seconds, len(clock.starts))
        return Served(passes, clock.by_day(seconds.astype(float)) / HOUR / concurrency)

    def run(self, staffing: Staffing) -> dict[str, Sums]:
        """Each queue's sums in each of its segments."""
        return {name: self.queues[name].tally(passes) for name, passes in self.serve(staffing).passes.items()}

    def totals(self, staffing: Staffing) -> dict[str, Sums]:
        """Each queue's sums over all segments. They are kept, as a search often comes back to a staffing."""
        parts = [array.tobytes() for name in self.groups for array in (staffing[name].times, staffing[name].servers)]
        key = hashlib.blake2b(b"|".join(parts)).digest()
        if key not in self._totals:
            self._totals[key] = {
                queue: {name: values.sum(keepdims=True) for name, values in sums.items()}
                for queue, sums in self.run(staffing).items()
            }
        return self._totals[key]

    def hours(self, staffing: Staffing, served: Served) -> dict[str, tuple[Floats, Floats]]:
        """Each queue's scheduled hours and overtime on its counted days. A group's are shared out by work."""
        dates, work = self.demand.grid.dates, {}
        for name, replay in self.queues.items():
            grid, work[name] = replay.demand.grid, np.zeros(len(dates))
            work[name][np.isin(dates, grid.dates)] = (
                grid.by_day(replay.demand.offered_load * grid.planned_lengths) + 1e-9
            )
        hours: dict[str, tuple[Floats, Floats]] = {}
        for name, replay in self.queues.items():
            groups, is_counted = self.pool.serving(name), np.isin(dates, replay.demand.grid.dates)
            scheduled = np.zeros(len(dates))
            for group in groups:
                share = divide(work[name], np.sum([work[queue] for queue in group.serves], axis=0))
                scheduled += self.groups[group.name].hours(staffing[group.name]) * share
            able = Schedule.combined([staffing[group.name] for group in groups])
            able = Schedule.of(np.maximum(able.times - self._lags[name], 0), able.servers)
            handovers = served.handover_hours * divide(work[name], np.sum(list(work.values()), axis=0))
            hours[name] = scheduled[is_counted], replay.overtime(able, served.passes[name]) + handovers[is_counted]
        return hours
