"""A stored schedule. It is sealed JSON, because loading pyarrow would be half the cost of a staffing job."""

from pathlib import Path

import numpy as np

from peakstaff.model.notice import warning
from peakstaff.model.schedule import Schedule
from peakstaff.reports.wording.of_experiments import cell_warnings
from peakstaff.staffing.policy import Staffing
from peakstaff.storage.files import read_json, write_json


def write_staffing(path: Path, staffing: Staffing) -> None:
    notes = {"z": staffing.z, "beta": staffing.beta, "warnings": cell_warnings(staffing.warnings)}
    changes = {"times": staffing.schedule.times.tolist(), "servers": staffing.schedule.servers.tolist()}
    write_json(path, **notes, calibration=staffing.calibration, **changes)


def read_staffing(path: Path) -> Staffing:
    stored = read_json(path)
    schedule = Schedule(np.array(stored["times"], float), np.array(stored["servers"], np.int64))
    warnings = tuple(warning("as_stored", text=text) for text in stored["warnings"])
    return Staffing(schedule, stored["z"], stored["beta"], warnings, stored["calibration"])
