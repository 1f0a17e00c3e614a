"""Servers for each forecast and one target."""

from pathlib import Path
from typing import Any

import scipy.interpolate  # noqa: F401 (a run loads each job's module ahead of its turn)

from peakstaff.planning.goal import StaffingGoal
from peakstaff.planning.recommend import recommend
from peakstaff.storage.bundles import read_bundle, write_bundle


def run(outputs: list[Path], reading: str, fit: str, seed: int, **keys: Any) -> None:
    write_bundle(outputs[0], recommend(read_bundle(fit), read_bundle(reading).content, StaffingGoal(**keys), seed))
