"""Replications of several queues, under many staffings and routings, drawing the customers once."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.system import Centre
from peakstaff.model.tallies import Observation, Tallies
from peakstaff.simulation.controls import CONTROLS, Controls
from peakstaff.simulation.customers import Customers, CustomerSource
from peakstaff.simulation.shard import Observer, arrived_by_probes
from peakstaff.simulation.simulator import Route
from peakstaff.simulation.skill_queues import Batch, SkillQueues
from peakstaff.simulation.streams import Streams


def sources_of(centre: Centre, streams: Streams) -> list[CustomerSource]:
    return [CustomerSource(system, streams.of_queue(place)) for place, system in enumerate(centre.systems)]


@dataclass(eq=False)
class _Floor:
    """One routing and staffing. The routes to its queues share it, so it runs once a replication."""

    queues: SkillQueues
    group_times: Floats
    observers: list[tuple[int, Observer]] = field(default_factory=list)

    def serve(self, row: int, customers: Sequence[Customers], arrived: Sequence[Ints], batch: Batch) -> None:
        served = self.queues.serve(batch)
        groups = len(served.busy)
        self.group_times[row, :groups], self.group_times[row, groups:] = (
            served.busy,
            np.einsum("cg->g", served.overtime),
        )
        for queue, observer in self.observers:
            starts = served.starts[batch.firsts[0, queue] :][: len(customers[queue].arrivals)]
            observer.add(row, customers[queue], arrived[queue], starts, served.probe_starts[0, queue])


class CentreSimulator:
    """Every route must have the probes and the window of `observation`."""

    def __init__(self, centre: Centre, streams: Streams, observation: Observation) -> None:
        self._sources, self._observation = sources_of(centre, streams), observation
        self._controls = [Controls(source, observation.window) for source in self._sources]
        self._mean_services = np.array([system.service.mean for system in centre.systems])

    def _controls_for(self, queue: int, controls: Floats) -> Floats:
        """Its own, and the sum of its rivals', each weighted by the work that a customer brings."""
        weights = np.delete(self._mean_services, queue)
        if not len(weights):
            return controls[queue]
        rivals = sum(weight * own for weight, own in zip(weights, np.delete(controls, queue, axis=0), strict=True))
        return np.hstack([controls[queue], rivals / weights.max()])

    def run(
        self, routes: Sequence[Route], replications: Collection[int], progress: Callable[[int], None] | None = None
    ) -> list[Tallies]:
        """The tallies of each route's queue. `progress` hears how many replications are done."""
        floors: dict[object, _Floor] = {}
        tallies, count = [], len(replications)
        for route in routes:
            assert route.routing
            key = route.routing, *map(id, route.schedules)
            if key not in floors:
                queues = SkillQueues(route.routing, route.schedules, self._observation.probes, self._observation.window)
                floors[key] = _Floor(queues, np.zeros((count, 2 * len(route.schedules))))
            floors[key].observers.append((route.queue, observer := Observer(route.observation, count)))
            tallies.append(replace(observer.tallies, group_times=floors[key].group_times))
        controls = np.zeros((len(self._sources), count, CONTROLS))
        for row, replication in enumerate(replications):
            customers = [source(replication) for source in self._sources]
            for queue, own in enumerate(customers):
                controls[queue, row] = self._controls[queue](own)
            batch = Batch.of([customers])
            arrived = [arrived_by_probes(own.arrivals, self._observation) for own in customers]
            for floor in floors.values():
                floor.serve(row, customers, arrived, batch)
            if progress:
                progress(row + 1)
        return [
            replace(own, controls=self._controls_for(route.queue, controls))
            for route, own in zip(routes, tallies, strict=True)
        ]
