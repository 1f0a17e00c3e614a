"""The replays of a pool's queues, run through one centre in which they share its groups."""

from collections.abc import Mapping

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.model.arrays import Floats, Ints, divide
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.replaying.closing import as_worked
from peakstaff.planning.replaying.days import Days
from peakstaff.planning.replaying.replay import NO_PROBES, Pass, Replay
from peakstaff.planning.replaying.segments import Segments
from peakstaff.planning.teams.groups import Pool
from peakstaff.planning.teams.together import Together
from peakstaff.simulation.skill_queues import Batch, SkillQueues

Staffing = Mapping[str, Schedule]  # by group


class SharedReplay:
    """Each queue keeps its own replay and its own clock, which may start some days after the total's."""

    def __init__(
        self, together: Together, pool: Pool, days: Mapping[str, Days], targets: Mapping[str, Target], passes: int
    ) -> None:
        self.pool = pool
        self.replays = {name: Replay(together.queues[name], days[name], targets[name], passes) for name in pool.queues}
        self.segments = {group.name: Segments(together.served_by(group.serves)) for group in pool.groups}
        self._clock = next(iter(self.segments.values()))
        first_date, replays = self._clock.period.dates[0], self.replays.values()
        self._lags = [DAY * float((each.period.dates[0] - first_date).astype(int)) for each in replays]
        self._routing = pool.routing({name: target.answer_within for name, target in targets.items()})
        self._probes = np.unique(
            np.concatenate([each.probes + lag for each, lag in zip(replays, self._lags, strict=True)])
        )
        self._batch = Batch.of(
            [
                [each._replace(arrivals=each.arrivals + lag) for each, lag in zip(customers, self._lags, strict=True)]
                for customers in zip(*(each.passes for each in replays), strict=True)
            ]
        )

    def staffing(self, servers: Mapping[str, Ints]) -> Staffing:
        """From each group's servers in each of the total's rows."""
        return {name: own.staffing(servers[name]) for name, own in self.segments.items()}

    def _handovers(self, schedules: list[Schedule], times: Floats, overtime: Floats) -> Floats:
        """Whoever leaves finishes with their customer. If another group grows meanwhile, that is extra labour."""
        falls = -np.diff([each.at(times) for each in schedules], prepend=0)
        share = 1 - divide(
            np.maximum(falls.sum(axis=0), 0).astype(float), np.maximum(falls, 0).sum(axis=0).astype(float)
        )
        seconds = np.bincount(self._clock.at(times), share * overtime.sum(axis=1), len(self._clock.starts))
        return (
            self._clock.by_day(seconds.astype(float)) / HOUR / len(self._batch.firsts) / self._clock.demand.concurrency
        )

    def served(
        self, staffing: Staffing, *, probed: bool = False, slower: float = 1.0
    ) -> tuple[dict[str, list[Pass]], Floats]:
        """Each queue's passes, and the hours on each of the total's counted days that go to handing over.

        Every service takes `slower` times as long.
        """
        work = slower * sum(each.work for each in self.replays.values())
        schedules = [
            as_worked(own, staffing[name].multiplied(own.demand.concurrency), work)
            for name, own in self.segments.items()
        ]
        probed = probed or any(each.needs_probes for each in self.replays.values())
        centre = SkillQueues(
            self._routing, schedules, self._probes if probed else NO_PROBES, (0.0, self._clock.following_week)
        )
        batch = self._batch if slower == 1 else self._batch._replace(services=slower * self._batch.services)
        served, passes = centre.serve(batch), {}
        waits = served.starts - np.minimum(batch.arrivals, np.finfo(float).max)
        for queue, (name, replay) in enumerate(self.replays.items()):
            own = replay.probes if probed else NO_PROBES
            probes = self._probes.searchsorted(own + self._lags[queue])
            passes[name] = [
                Pass(
                    number,
                    customers,
                    customers.arrivals + waits[batch.firsts[number, queue] :][: len(customers.arrivals)],
                    own + (served.probe_starts[number, queue, probes] - self._probes[probes]),
                )
                for number, customers in enumerate(replay.passes)
            ]
        return passes, self._handovers(schedules, centre.change_times, served.overtime)

    def run(self, staffing: Staffing, slower: float = 1.0) -> dict[str, Sums]:
        served, _ = self.served(staffing, slower=slower)
        return {name: self.replays[name].tally(passes) for name, passes in served.items()}

    def able_to_serve(self, queue: str, staffing: Staffing) -> Schedule:
        """On the queue's own clock."""
        able = Schedule.combined([staffing[group.name] for group in self.pool.serving(queue)])
        return Schedule.of(np.maximum(able.times - self._lags[self.pool.queues.index(queue)], 0), able.servers)

    def hours(self, staffing: Staffing, handovers: Floats) -> dict[str, tuple[Floats, Floats]]:
        """Rostered and handed over, on each queue's counted days. Each day's are shared out by the queues' work."""
        dates, work = self._clock.demand.dates, {}
        for name, replay in self.replays.items():
            demand, work[name] = replay.demand, np.zeros(len(dates))
            work[name][np.isin(dates, demand.dates)] = demand.by_day(demand.load * demand.planned_lengths) + 1e-9
        rostered = {name: np.zeros(len(dates)) for name in work}
        for group in self.pool.groups:
            shared = np.sum([work[name] for name in group.serves], axis=0)
            for name in group.serves:
                rostered[name] += self.segments[group.name].hours(staffing[group.name]) * divide(work[name], shared)
        whole, hours = np.sum(list(work.values()), axis=0), dict[str, tuple[Floats, Floats]]()
        for name, replay in self.replays.items():
            is_own = np.isin(dates, replay.demand.dates)
            hours[name] = rostered[name][is_own], (handovers * divide(work[name], whole))[is_own]
        return hours
