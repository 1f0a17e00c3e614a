"""A stored schedule. It is sealed JSON, because loading pyarrow would be half the cost of a staffing job."""

from pathlib import Path
from typing import Any

import numpy as np

from peakstaff.model.notice import warning
from peakstaff.model.schedule import Schedule
from peakstaff.reports.wording.of_experiments import cell_warnings
from peakstaff.staffing.policy import CentreStaffing, Staffing
from peakstaff.storage.files import read_json, write_json


def _changes(schedule: Schedule) -> dict[str, Any]:
    return {"times": schedule.times.tolist(), "servers": schedule.servers.tolist()}


def _fields(staffing: Staffing) -> dict[str, Any]:
    notes = {"z": staffing.z, "beta": staffing.beta, "warnings": cell_warnings(staffing.warnings)}
    return {**notes, "calibration": staffing.calibration, **_changes(staffing.schedule)}


def write_staffing(path: Path, staffing: Staffing | CentreStaffing) -> None:
    if isinstance(staffing, Staffing):
        write_json(path, **_fields(staffing))
    else:
        write_json(path, groups=list(map(_changes, staffing.groups)), queues=list(map(_fields, staffing.queues)))


def _schedule(stored: dict[str, Any]) -> Schedule:
    return Schedule(np.array(stored["times"], float), np.array(stored["servers"], np.int64))


def _staffing(stored: dict[str, Any]) -> Staffing:
    warnings = tuple(warning("as_stored", text=text) for text in stored["warnings"])
    return Staffing(_schedule(stored), stored["z"], stored["beta"], warnings, stored["calibration"])


def read_staffing(path: Path) -> Staffing:
    return _staffing(read_json(path))


def read_centre_staffing(path: Path) -> CentreStaffing:
    stored = read_json(path)
    return CentreStaffing(tuple(map(_schedule, stored["groups"])), tuple(map(_staffing, stored["queues"])))
