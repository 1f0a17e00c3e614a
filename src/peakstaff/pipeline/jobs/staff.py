"""A cell's schedule, by formula."""

from pathlib import Path

from peakstaff.model.system import System
from peakstaff.staffing.methods import staff
from peakstaff.staffing.policy import Policy
from peakstaff.storage.schedules import write_staffing


def run(outputs: list[Path], system: System, policy: Policy) -> None:
    write_staffing(outputs[0], staff(system, policy))
