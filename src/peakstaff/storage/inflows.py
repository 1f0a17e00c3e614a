"""What reaches a later stage, stored as sealed JSON: its rate in each bin of time, and its variability."""

from pathlib import Path

from peakstaff.model.arrivals import ArrivalProcess, gaps_with
from peakstaff.model.rates import Tabulated
from peakstaff.model.system import Stage, System
from peakstaff.storage.files import read_json, write_json


def write_inflow(path: Path, system: System) -> None:
    assert isinstance(system.rate, Tabulated)
    write_json(path, horizon=system.horizon, scv=system.arrivals.scv, times=system.rate.times, rates=system.rate.values)


def read_inflow(path: Path, stage: Stage) -> System:
    stored = read_json(path)
    rate = Tabulated(tuple(stored["times"]), tuple(stored["rates"]))
    return System(ArrivalProcess(gaps_with(stored["scv"])), rate, stage.service, stage.patience, stored["horizon"])
