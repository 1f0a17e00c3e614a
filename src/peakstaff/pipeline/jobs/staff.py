"""A cell's schedule, by formula."""

from pathlib import Path

from peakstaff.model.system import System
from peakstaff.pipeline.routes import StoredInflow, system_of
from peakstaff.staffing.methods import staff
from peakstaff.staffing.policy import Policy
from peakstaff.storage.schedules import write_staffing


def run(outputs: list[Path], queue: System | StoredInflow, policy: Policy) -> None:
    write_staffing(outputs[0], staff(system_of(queue), policy))
