"""The same range of replications for one or more cells that have the same customers: a shard of each."""

import logging
import time
from collections.abc import Callable
from pathlib import Path

from peakstaff.model.system import System
from peakstaff.model.tallies import Observation
from peakstaff.simulation.customers import CustomerSource
from peakstaff.simulation.shard import simulate_each
from peakstaff.simulation.streams import Streams
from peakstaff.storage.schedules import read_staffing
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


def run(
    outputs: list[Path],
    system: System,
    observation: Observation,
    seed: int,
    schedules: list[str],
    first: int,
    last: int,
) -> None:
    replications = range(first, last + 1)
    staffed = [read_staffing(Path(schedule)).schedule for schedule in schedules]
    source = CustomerSource(system, Streams(seed))
    started = time.process_time()
    tallies = simulate_each(source, staffed, observation, replications, _progress(len(replications)))
    log.info(
        "simulated %d shards of %d replications in %.3f s of CPU",
        len(outputs),
        len(replications),
        time.process_time() - started,
    )
    for output, own in zip(outputs, tallies, strict=True):
        write_shard(output, own, observation.probes, replications, seed)
