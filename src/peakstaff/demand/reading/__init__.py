"""Readers for users' files. Each returns what it read and an account of the reading."""

from peakstaff.demand.reading.account import Account, Dropped
from peakstaff.demand.reading.arrivals import read_history
from peakstaff.demand.reading.options import Columns, Filter, Outcomes, ReadOptions
from peakstaff.demand.reading.timetables import Forecast, Roster, is_forecast, read_forecast, read_roster
from peakstaff.demand.reading.values import read_values

__all__ = [
    "Account",
    "Columns",
    "Dropped",
    "Filter",
    "Forecast",
    "Outcomes",
    "ReadOptions",
    "Roster",
    "is_forecast",
    "read_forecast",
    "read_history",
    "read_roster",
    "read_values",
]
