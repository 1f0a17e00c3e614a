"""What reaches a later stage, stored as sealed JSON: its rate in each bin of time, and its variability."""

import json
from pathlib import Path

from peakstaff.model.arrivals import ArrivalProcess, gaps_with
from peakstaff.model.rates import Tabulated
from peakstaff.model.system import Stage, System
from peakstaff.storage.files import read_sealed, write_sealed
from peakstaff.storage.proofs import BLANK_SEAL
from peakstaff.storage.versions import FORMAT, check_format


def write_inflow(path: Path, system: System) -> None:
    assert isinstance(system.rate, Tabulated)
    inflow = {
        "horizon": system.horizon,
        "scv": system.arrivals.scv,
        "times": system.rate.times,
        "rates": system.rate.values,
    }
    write_sealed(path, json.dumps({"format": FORMAT, **inflow, "seal": BLANK_SEAL}).encode())


def read_inflow(path: Path, stage: Stage) -> System:
    stored = json.loads(read_sealed(path))
    check_format(stored["format"], path)
    rate = Tabulated(tuple(stored["times"]), tuple(stored["rates"]))
    return System(ArrivalProcess(gaps_with(stored["scv"])), rate, stage.service, stage.patience, stored["horizon"])
