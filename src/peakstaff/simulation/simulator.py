"""Replications of a system, under many staffings and through chains of stages, drawing the customers once."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.schedule import Schedule
from peakstaff.model.system import Routing, Stage, System
from peakstaff.model.tallies import JOURNEY_SUMS, Observation, Tallies
from peakstaff.simulation.controls import CONTROLS, Controls
from peakstaff.simulation.customers import Customers, CustomerSource
from peakstaff.simulation.queue import Queue
from peakstaff.simulation.shard import Observer, arrived_by_probes
from peakstaff.simulation.streams import Streams


@dataclass(frozen=True, eq=False)
class Route:
    """The way to the queue that is observed: the stages after the first, and the schedule of every stage.

    With a `routing`, it is one `queue` of several, and the schedules are those of the groups.
    """

    observation: Observation
    schedules: tuple[Schedule, ...]
    stages: tuple[Stage, ...] = ()
    routing: Routing | None = None
    queue: int = 0


@dataclass(eq=False)
class _Station:
    """One queue. Routes that begin alike share their first stations, so each runs once a replication."""

    number: int
    stage: Stage | None
    schedule: Schedule
    queue: Queue
    journeys: Floats
    observers: list[Observer] = field(default_factory=list)
    onward: list["_Station"] = field(default_factory=list)


class Simulator:
    """Every route must have the probes and the window of `observation`."""

    def __init__(self, system: System, streams: Streams, observation: Observation) -> None:
        self._source, self._streams, self._observation = CustomerSource(system, streams), streams, observation
        self._controls = Controls(self._source, observation.window)
        counted = observation.probes[observation.window_customers]
        self._entry_window = float(counted[0] - observation.step), float(counted[-1])

    def _station_for(self, route: Route, firsts: list[_Station], replications: int) -> _Station:
        stations = firsts
        for number, (stage, schedule) in enumerate(zip((None, *route.stages), route.schedules, strict=True), 1):
            station = next((each for each in stations if each.schedule is schedule and each.stage == stage), None)
            if station is None:
                journeys = np.zeros((replications if stage else 0, len(JOURNEY_SUMS)))
                station = _Station(number, stage, schedule, Queue(schedule, self._observation.probes), journeys)
                stations.append(station)
            stations = station.onward
        assert station
        return station

    def _serve(
        self,
        station: _Station,
        customers: Customers,
        entries: Floats,
        arrived: Ints,
        so_far: tuple[float, float],
        row: int,
        replication: int,
    ) -> None:
        """`so_far` is the number who entered in the window, and their time at earlier stages."""
        starts, probe_starts = station.queue.offered_starts(*customers[:3], arrived)
        for observer in station.observers:
            observer.add(row, customers, arrived, starts, probe_starts)
        if not station.onward and not station.stage:
            return
        from peakstaff.simulation.departures import departures, passed_on  # only a chain needs these compiled

        left = departures(customers, starts, entries, self._entry_window)
        so_far = (so_far[0] if station.stage else left.reached), so_far[1] + left.time_here
        if station.stage:
            station.journeys[row] = *so_far, left.reached, left.time_since_entry
        arriving: dict[Stage, tuple[Customers, Floats, Ints]] = {}
        for following in station.onward:
            assert following.stage
            if following.stage not in arriving:
                coming, entered = passed_on(left, following.stage, following.number, self._streams, replication)
                arriving[following.stage] = coming, entered, arrived_by_probes(coming.arrivals, self._observation)
            self._serve(following, *arriving[following.stage], so_far, row, replication)

    def run(
        self, routes: Sequence[Route], replications: Collection[int], progress: Callable[[int], None] | None = None
    ) -> list[Tallies]:
        """The tallies of each route's last queue. `progress` hears how many replications are done."""
        firsts: list[_Station] = []
        controls, tallies = np.zeros((len(replications), CONTROLS)), []
        for route in routes:
            station = self._station_for(route, firsts, len(replications))
            station.observers.append(observer := Observer(route.observation, len(replications)))
            journeys = station.journeys if route.stages else None
            tallies.append(replace(observer.tallies, controls=controls, journeys=journeys))
        for row, replication in enumerate(replications):
            customers = self._source(replication)
            controls[row] = self._controls(customers)
            arrived = arrived_by_probes(customers.arrivals, self._observation)
            for station in firsts:
                self._serve(station, customers, customers.arrivals, arrived, (0.0, 0.0), row, replication)
            if progress:
                progress(row + 1)
        return tallies


def simulate(system: System, seed: int, schedule: Schedule, observation: Observation, replications: range) -> Tallies:
    """One queue under one schedule."""
    return Simulator(system, Streams(seed), observation).run([Route(observation, (schedule,))], replications)[0]
