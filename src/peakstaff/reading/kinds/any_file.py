"""Reading a plan's file as whichever kind it is."""

from dataclasses import dataclass
from typing import Literal

from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.roster import Roster
from peakstaff.reading.account import Account
from peakstaff.reading.columns.time_columns import find_time_columns
from peakstaff.reading.files.opening import Paths, opened
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.forecast import forecast_of, is_forecast
from peakstaff.reading.kinds.history import history_of
from peakstaff.reading.kinds.logins import refuse_logins
from peakstaff.reading.kinds.roster import read_roster
from peakstaff.reading.options import ReadOptions

Kind = Literal["demand", "history", "forecast", "roster"]  # `demand` is a history or a forecast, as the file shows


@dataclass(frozen=True, eq=False)
class Reading:
    content: History | Forecast | Roster
    account: Account


def _content_of(table: Table, kind: Kind) -> History | Forecast:
    if table.layout and kind != "forecast":
        return history_of(table)
    refuse_logins(table)
    find_time_columns(table)
    expected = kind == "forecast" or (kind == "demand" and is_forecast(table))
    return forecast_of(table) if expected else history_of(table)


def read_file(paths: Paths, kind: Kind, options: ReadOptions) -> Reading:
    if kind == "roster":
        return Reading(*read_roster(paths, options))
    with opened(paths, options) as table:
        content = _content_of(table, kind)
    return Reading(content, table.account)


def read_history(paths: Paths, options: ReadOptions | None = None) -> tuple[History, Account]:
    with opened(paths, options) as table:
        if not table.layout:
            refuse_logins(table)
            find_time_columns(table)
        return history_of(table), table.account


def read_forecast(paths: Paths, options: ReadOptions | None = None) -> tuple[Forecast, Account]:
    with opened(paths, options) as table:
        find_time_columns(table)
        return forecast_of(table), table.account
