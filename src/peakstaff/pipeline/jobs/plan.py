"""Servers for each interval and one target, calibrated on the training days."""

from pathlib import Path

from peakstaff.model.system import Target
from peakstaff.planning.recommend import Planner
from peakstaff.planning.replay import Replay
from peakstaff.simulation.streams import CALIBRATION, Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(
    outputs: list[Path],
    reading: str,
    fit: str,
    target: Target,
    min_servers: int,
    max_occupancy: float | None,
    volume: float,
    seed: int,
) -> None:
    demand = read_bundle(fit)
    replay = Replay(demand, demand.training, read_bundle(reading).content, volume, Streams(seed, CALIBRATION))
    write_bundle(outputs[0], Planner(demand, target, volume, min_servers, max_occupancy).plans(replay))
