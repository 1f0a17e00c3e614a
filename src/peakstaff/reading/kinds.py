"""Reading a plan's file as whichever kind it is."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from peakstaff.reading.account import Account
from peakstaff.reading.arrivals import read_history
from peakstaff.reading.history import History
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.timetables import Forecast, Roster, is_forecast, read_forecast, read_roster

Kind = Literal["demand", "history", "forecast", "roster"]  # `demand` is a history or a forecast, as the file shows


@dataclass(frozen=True, eq=False)
class Reading:
    content: History | Forecast | Roster
    account: Account


def read_file(path: Path, kind: Kind, options: ReadOptions) -> Reading:
    if kind == "roster":
        return Reading(*read_roster(path, options))
    if kind == "forecast" or (kind == "demand" and is_forecast(path, options)):
        return Reading(*read_forecast(path, options))
    return Reading(*read_history(path, options))
