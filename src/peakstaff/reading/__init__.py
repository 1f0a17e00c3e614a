"""Readers for users' files. Each returns what it read and an account of the reading.

The folders are the steps, and each imports only from those before it: files, values, columns, rows, kinds.
"""

from peakstaff.model.forecast import Forecast
from peakstaff.model.roster import Roster
from peakstaff.reading.account import Account, Dropped
from peakstaff.reading.kinds.any_file import Kind, Reading, read_file, read_forecast, read_history
from peakstaff.reading.kinds.observed_values import read_values
from peakstaff.reading.kinds.roster import read_roster
from peakstaff.reading.options import Columns, Filter, Outcomes, ReadOptions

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
