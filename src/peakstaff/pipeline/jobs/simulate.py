"""The same range of replications for one or more cells that have the same customers: a shard of each."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from peakstaff.model.system import Centre, System
from peakstaff.model.tallies import Tallies
from peakstaff.pipeline.routes import StoredRoute, schedules_of
from peakstaff.simulation.simulator import Route
from peakstaff.simulation.simulators import simulator_for
from peakstaff.simulation.streams import Streams
from peakstaff.storage.shards import write_shard

PROGRESS_SECONDS = 5.0
log = logging.getLogger(__name__)


def _progress(total: int) -> Callable[[int], None]:
    started = logged = time.monotonic()

    def report(done: int) -> None:
        nonlocal logged
        if (now := time.monotonic()) - logged >= PROGRESS_SECONDS:
            logged = now
            log.info("%d of %d replications, about %.0f s to go", done, total, (now - started) * (total / done - 1))

    return report


class ShardWriter:
    """For cells that have the same customers."""

    def __init__(self, system: System | Centre, seed: int, routes: Sequence[StoredRoute]) -> None:
        staffed = zip(routes, schedules_of(routes), strict=True)
        self._routes = [
            Route(route.observation, schedules, route.stages, route.routing, route.queue)
            for route, schedules in staffed
        ]
        self._simulator, self._seed = simulator_for(system, Streams(seed), routes[0].observation), seed

    def write(self, replications: range, paths: Mapping[int, Path]) -> dict[int, Tallies]:
        """One shard for each of the routes that `paths` names by its place."""
        routes, started = [self._routes[place] for place in paths], time.process_time()
        tallies = self._simulator.run(routes, replications, _progress(len(replications)))
        seconds = time.process_time() - started
        log.info("simulated %d shards of %d replications in %.3f s of CPU", len(routes), len(replications), seconds)
        for path, route, own in zip(paths.values(), routes, tallies, strict=True):
            write_shard(path, own, route.observation.probes, replications, self._seed)
        return dict(zip(paths, tallies, strict=True))


def run(
    outputs: list[Path], system: System | Centre, seed: int, cells: list[StoredRoute], first: int, last: int
) -> None:
    ShardWriter(system, seed, cells).write(range(first, last + 1), dict(enumerate(outputs)))
