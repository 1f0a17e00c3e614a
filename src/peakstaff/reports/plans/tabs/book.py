"""The tabs, cells and formats of a workbook. Dates and times are real ones, and text is never a formula or a link."""

import datetime
import io
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from peakstaff.model.day import Day
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.model.week import DAY
from peakstaff.reports.wording.days import day_title
from peakstaff.reports.wording.measures import measure_name

MOST_ROWS = 1_000_000  # of a tab
LONGEST_TAB_NAME = 31
RESERVED_NAMES = ("history", "what if", "notes")  # which no queue may take: Excel's, and those of the last tabs
DATE, TIME, SHARE, WHOLE, TENTHS, TEXT = "ddd d mmm yyyy", "[hh]:mm", "0.0%", "#,##0", "#,##0.0", "@"
HEADING: dict[str, Any] = {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1, "bg_color": "#EEF5FA"}
Column = tuple[str, Any, str]  # its heading, its values and their number format


@dataclass(frozen=True)
class Formula:
    """A formula with its result, which programs that do not calculate show in its place."""

    text: str
    value: float

    @classmethod
    def sum(cls, first: tuple[int, int], last: tuple[int, int], value: float) -> "Formula":
        """The sum of the cells between two corners, each a row and a column."""
        return cls(f"=SUM({xl_range(*first, *last)})", value)

    @classmethod
    def link(cls, tab: Worksheet, row: int, column: int, value: float) -> "Formula":
        """The value of a cell on another tab."""
        quoted = tab.name.replace("'", "''")
        return cls(f"='{quoted}'!{xl_rowcol_to_cell(row, column)}", value)


def day_cell(name: str) -> datetime.date | str:
    return Day.named(name).date or day_title(name)


def share_of_day(times: pd.Series) -> pd.Series:
    """Turn times such as `07:30` into a spreadsheet's times."""
    return pd.to_timedelta(times.map(lambda time: f"{time}:00")).dt.total_seconds() / DAY


def measure_column(name: str, values: Any, target: Target, heading: str = "") -> Column:
    heading = heading or measure_name(name, target.answer_within)
    return (f"{heading} (seconds)", values, TENTHS) if name in WAITS else (heading, values, SHARE)


def write_cell(tab: Worksheet, row: int, column: int, value: Any, style: Any = None) -> None:
    """Write text, a formula, a date or a number. An unknown number leaves the cell empty."""
    if isinstance(value, str):
        looks_like_markup = value.startswith("<r>") and value.endswith("</r>")  # XlsxWriter would not escape it
        tab.write_string(row, column, f"{value} " if looks_like_markup else value, style)
    elif isinstance(value, Formula):
        tab.write_formula(row, column, value.text, style, float(value.value))
    elif isinstance(value, datetime.date):
        tab.write_datetime(row, column, value, style)
    elif math.isfinite(value):
        tab.write_number(row, column, value, style)


def write_cells(tab: Worksheet, row: int, first_column: int, values: Sequence[Any], style: Any = None) -> None:
    for column, value in enumerate(values, first_column):
        write_cell(tab, row, column, value, style)


def _shortened(name: str, ending: str) -> str:
    """Cut a name so that it fits a tab with this ending. Excel counts in UTF-16, in which an emoji takes two."""
    room = LONGEST_TAB_NAME - len(ending)
    return name.encode("utf-16-le")[: 2 * room].decode("utf-16-le", "ignore").strip("' ") + ending


class Book:
    def __init__(self, properties: Mapping[str, str]) -> None:
        self.content = io.BytesIO()
        self.workbook = xlsxwriter.Workbook(self.content, {"in_memory": True})
        self.workbook.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same plan gives the same bytes
        for name, value in properties.items():
            self.workbook.set_custom_property(name, value)
        self._formats: dict[str, Any] = {}

    def style(self, **properties: Any) -> Any:
        if str(properties) not in self._formats:
            self._formats[str(properties)] = self.workbook.add_format(properties)
        return self._formats[str(properties)]

    def tab(self, content: str, subject: str = "", option: str = "") -> Worksheet:
        """Add a tab such as `People`, or for a queue or group `sales people`. Options after the first are numbered."""
        name, words = content, [option] if option not in ("", "1") else []
        taken = {tab.name.casefold() for tab in self.workbook.worksheets()}
        if subject:
            name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", subject).strip("' ") or "_"
            words, taken = [content.lower(), *words], taken.union(RESERVED_NAMES)
        ending = "".join(f" {word}" for word in words if word)
        names = (_shortened(name, ending + (f" ({copy})" if copy > 1 else "")) for copy in itertools.count(1))
        tab = self.workbook.add_worksheet(next(each for each in names if each.casefold() not in taken))
        tab.set_landscape()
        tab.fit_to_pages(1, 0)
        return tab

    def write_columns(self, tab: Worksheet, columns: Sequence[Column]) -> None:
        """Fill a tab with a table that has a row of headings and a filter."""
        for place, (heading, values, number_format) in enumerate(columns):
            longest = max(map(len, values), default=0) if number_format == TEXT else 0
            tab.set_column(place, place, max(longest + 2, 19) if number_format in (DATE, TEXT) else 12)
            write_cell(tab, 0, place, heading, self.style(**HEADING, align="center"))
            align = "center" if number_format in (DATE, TIME, TEXT) else "right"
            style = self.style(num_format=number_format, align=align)
            for row, value in enumerate(itertools.islice(values, MOST_ROWS), 1):
                write_cell(tab, row, place, value, style)
        tab.set_row(0, 62)
        tab.freeze_panes(1, 1)
        tab.repeat_rows(0)
        tab.autofilter(0, 0, min(len(columns[0][1]), MOST_ROWS), len(columns) - 1)
