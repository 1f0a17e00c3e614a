"""A stored schedule. It is sealed JSON, because loading pyarrow would be half the cost of a staffing job."""

import json
from pathlib import Path

import numpy as np

from peakstaff.model.schedule import Schedule
from peakstaff.staffing.policy import Staffing
from peakstaff.storage.files import read_sealed, write_sealed
from peakstaff.storage.proofs import BLANK_SEAL
from peakstaff.storage.versions import FORMAT, check_format


def write_staffing(path: Path, staffing: Staffing) -> None:
    notes = {name: getattr(staffing, name) for name in ("z", "beta", "warnings", "calibration")}
    changes = {"times": staffing.schedule.times.tolist(), "servers": staffing.schedule.servers.tolist()}
    write_sealed(path, json.dumps({"format": FORMAT, **notes, **changes, "seal": BLANK_SEAL}).encode())


def read_staffing(path: Path) -> Staffing:
    stored = json.loads(read_sealed(path))
    check_format(stored["format"], path)
    schedule = Schedule(np.array(stored["times"], float), np.array(stored["servers"], np.int64))
    return Staffing(schedule, stored["z"], stored["beta"], tuple(stored["warnings"]), stored["calibration"])
