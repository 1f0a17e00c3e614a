"""One shard of a cell's replications."""

import logging
import time
from collections.abc import Callable
from pathlib import Path

from peakstaff.model.system import System
from peakstaff.model.tallies import Observation
from peakstaff.simulation.customers import CustomerSource
from peakstaff.simulation.shard import simulate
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
    schedule: str,
    first: int,
    last: int,
) -> None:
    replications = range(first, last + 1)
    source, staffing = CustomerSource(system, Streams(seed)), read_staffing(Path(schedule))
    started = time.process_time()
    tallies = simulate(source, staffing.schedule, observation, replications, _progress(len(replications)))
    log.info("simulated %d replications in %.3f s of CPU", len(replications), time.process_time() - started)
    write_shard(outputs[0], tallies, observation.probes, replications, seed)
