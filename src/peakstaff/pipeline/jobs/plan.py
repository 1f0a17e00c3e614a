"""Servers for each forecast and one target."""

from pathlib import Path
from typing import Any

from peakstaff.planning.days import days_of
from peakstaff.planning.goal import StaffingGoal
from peakstaff.planning.recommend import recommend
from peakstaff.simulation.streams import CALIBRATION, Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(outputs: list[Path], reading: str, fit: str, seed: int, **keys: Any) -> None:
    goal = StaffingGoal(**keys)
    days = days_of(read_bundle(reading).content, goal.volume, Streams(seed, CALIBRATION))
    write_bundle(outputs[0], recommend(read_bundle(fit), days, goal))
