"""Servers for each forecast and one target."""

from pathlib import Path
from typing import Any

from peakstaff.planning.formulas import Brief
from peakstaff.planning.recommend import make_plans
from peakstaff.simulation.streams import CALIBRATION, Streams
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(outputs: list[Path], reading: str, fit: str, seed: int, **brief: Any) -> None:
    plans = make_plans(read_bundle(fit), read_bundle(reading).content, Brief(**brief), Streams(seed, CALIBRATION))
    write_bundle(outputs[0], plans)
