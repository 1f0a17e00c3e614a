"""Readers for users' files. Each returns what it read and an account of the reading."""

from peakstaff.model.forecast import Forecast
from peakstaff.model.roster import Roster
from peakstaff.reading.account import Account, Dropped
from peakstaff.reading.arrivals import read_history
from peakstaff.reading.forecasts import read_forecast
from peakstaff.reading.kinds import Kind, Reading, read_file
from peakstaff.reading.options import Columns, Filter, Outcomes, ReadOptions
from peakstaff.reading.rosters import read_roster
from peakstaff.reading.values import read_values

__all__ = [
    "Account",
    "Columns",
    "Dropped",
    "Filter",
    "Forecast",
    "Kind",
    "Outcomes",
    "ReadOptions",
    "Reading",
    "Roster",
    "read_file",
    "read_forecast",
    "read_history",
    "read_roster",
    "read_values",
]
