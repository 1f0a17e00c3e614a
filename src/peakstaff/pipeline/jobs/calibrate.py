"""A cell's schedule, by simulation."""

from pathlib import Path

from peakstaff.calibration.calibrate import calibrate
from peakstaff.model.system import System
from peakstaff.model.tallies import Observation
from peakstaff.staffing.policy import Policy
from peakstaff.storage.schedules import write_staffing


def run(outputs: list[Path], system: System, policy: Policy, observation: Observation, seed: int, budget: int) -> None:
    write_staffing(outputs[0], calibrate(system, policy, observation, seed, budget))
