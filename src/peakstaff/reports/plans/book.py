"""The sheets and formats of a workbook. Dates and times are real ones, and text is never a formula or a link."""

import datetime
import io
import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import xlsxwriter

from peakstaff.model.day import Day
from peakstaff.model.measure import WAITS
from peakstaff.model.system import Target
from peakstaff.model.week import DAY
from peakstaff.reports.wording.days import day_title
from peakstaff.reports.wording.measures import measure_name

MOST_ROWS = 1_000_000  # of a sheet
LINE_HEIGHT = 15  # points
DATE, TIME, SHARE, WHOLE, TENTHS = "ddd d mmm yyyy", "[hh]:mm", "0.0%", "#,##0", "#,##0.0"
HEADING = {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1, "bg_color": "#EEF5FA"}
Column = tuple[str, Any, str]  # its heading, its values and their number format


def day_cell(name: str) -> datetime.date | str:
    return Day.named(name).date or day_title(name)


def share_of_day(times: pd.Series) -> pd.Series:
    return pd.to_timedelta(times.map(lambda time: f"{time}:00")).dt.total_seconds() / DAY


def measure_column(name: str, values: Any, target: Target, heading: str = "") -> Column:
    heading = heading or measure_name(name, target.answer_within)
    return (f"{heading} (seconds)", values, TENTHS) if name in WAITS else (heading, values, SHARE)


class Text:
    """Writes down a sheet. Rows get their height here, as spreadsheets do not fit merged cells to their text."""

    def __init__(self, book: "Book", sheet: Any, widths: Sequence[int]) -> None:
        self._book, self._sheet, self._widths, self._row = book, sheet, widths, 0
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)

    def paragraph(self, text: str, **look: Any) -> None:
        text, style = text.replace("`", ""), self._book.look(**{"text_wrap": True, "valign": "top"} | look)
        if len(self._widths) > 1:
            self._sheet.merge_range(self._row, 0, self._row, len(self._widths) - 1, "", style)
        self._sheet.write_string(self._row, 0, text, style)
        lines = len(textwrap.wrap(text, int(0.9 * sum(self._widths))))
        self._sheet.set_row(self._row, min(LINE_HEIGHT * lines + 4, 409))
        self._row += 1

    def heading(self, text: str) -> None:
        self._row += self._row > 0
        self.paragraph(text, **HEADING)

    def section(self, heading: str, lines: Sequence[str]) -> None:
        self.heading(heading)
        for line in lines:
            self.paragraph(line)

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                style = self._book.look(bold=number == 0, text_wrap=True, align="right" if column else "left")
                self._sheet.write_string(self._row, column, cell.replace("`", ""), style)
            self._row += 1
        self._sheet.ignore_errors({"number_stored_as_text": "A1:Z9999"})
        self._row += 1


class Book:
    def __init__(self, properties: Mapping[str, str]) -> None:
        self.content = io.BytesIO()
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.workbook = xlsxwriter.Workbook(self.content, options)
        self.workbook.set_properties({"created": datetime.datetime(2000, 1, 1)})  # the same plan gives the same bytes
        for name, value in properties.items():
            self.workbook.set_custom_property(name, value)
        self._formats: dict[str, Any] = {}

    def look(self, **properties: Any) -> Any:
        if str(properties) not in self._formats:
            self._formats[str(properties)] = self.workbook.add_format(properties)
        return self._formats[str(properties)]

    def sheet(self, name: str) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def text(self, name: str, widths: Sequence[int]) -> Text:
        return Text(self, self.sheet(name), widths)

    def table(self, name: str, columns: Sequence[Column]) -> None:
        sheet = self.sheet(name)
        for place, (heading, values, number_format) in enumerate(columns):
            longest = max(map(len, values), default=0) if number_format == "@" else 0
            sheet.set_column(place, place, max(longest + 2, 19) if number_format in (DATE, "@") else 12)
            sheet.write_string(0, place, heading, self.look(**HEADING, align="center"))
            look = self.look(
                num_format=number_format, align="center" if number_format in (DATE, TIME, "@") else "right"
            )
            for row, value in enumerate(list(values)[:MOST_ROWS], 1):
                if not isinstance(value, float) or math.isfinite(value):
                    sheet.write(row, place, value, look)
        sheet.set_row(0, 62)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, min(len(columns[0][1]), MOST_ROWS), len(columns) - 1)
