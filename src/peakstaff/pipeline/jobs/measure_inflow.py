"""The rate and the variability of what reaches a later stage."""

from pathlib import Path

from peakstaff.calibration.inflow import inflow
from peakstaff.model.system import System
from peakstaff.pipeline.routes import StoredRoute, schedules_of
from peakstaff.storage.inflows import write_inflow


def run(outputs: list[Path], system: System, before: StoredRoute, seed: int, replications: int) -> None:
    (schedules,) = schedules_of([before])
    write_inflow(outputs[0], inflow(system, before.stages, schedules, before.observation.window, seed, replications))
