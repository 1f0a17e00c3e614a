"""A tab of paragraphs and small tables, written from the top down."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from xlsxwriter.worksheet import Worksheet

from peakstaff.reports.plans.tabs.book import HEADING, Book, write_cell
from peakstaff.reports.text_tables import LABEL_HEADINGS

LINE_HEIGHT, TALLEST_ROW = 15, 409  # points
CHART_ROWS = 16


class TextTab:
    """Rows get their height here, as spreadsheets do not fit merged cells to their text."""

    def __init__(self, book: Book, tab: Worksheet, widths: Sequence[int]) -> None:
        self._book, self._tab, self._widths = book, tab, widths
        self.next_row = 0
        for column, width in enumerate(widths):
            tab.set_column(column, column, width)

    def _end_row(self, lines: int, line_height: float = LINE_HEIGHT) -> None:
        self._tab.set_row(self.next_row, min(line_height * max(lines, 1) + 4, TALLEST_ROW))
        self.next_row += 1

    def paragraph(self, text: str, font_size: int = 11, **look: Any) -> None:
        text = text.replace("`", "")
        style = self._book.style(**{"text_wrap": True, "valign": "top", "font_size": font_size} | look)
        if len(self._widths) > 1:
            self._tab.merge_range(self.next_row, 0, self.next_row, len(self._widths) - 1, "", style)
        write_cell(self._tab, self.next_row, 0, text, style)
        scale = font_size / 11
        self._end_row(len(textwrap.wrap(text, int(0.9 * sum(self._widths) / scale))), LINE_HEIGHT * scale)

    def heading(self, text: str) -> None:
        self.next_row += self.next_row > 0
        self.paragraph(text, **HEADING)

    def section(self, heading: str, paragraphs: Sequence[str]) -> None:
        """Write a heading and its paragraphs, or nothing if there are none."""
        if paragraphs:
            self.heading(heading)
        for paragraph in paragraphs:
            self.paragraph(paragraph)

    def table(self, rows: Sequence[Mapping[str, Any]]) -> None:
        """Write rows by heading. A cell is text, or a pair of a number or formula and its format."""
        for number, row in enumerate([{heading: heading for heading in rows[0]}, *rows]):
            lines = 1
            for column, (heading, cell) in enumerate(row.items()):
                value, number_format = (cell, "General") if isinstance(cell, str) else cell
                if isinstance(value, str):
                    value = value.replace("`", "") if heading == "Choice" else value
                    lines = max(lines, len(textwrap.wrap(value, self._widths[column] - 1)))
                align, is_heading = "left" if heading in LABEL_HEADINGS else "right", number == 0
                style = self._book.style(
                    align=align, num_format=number_format, text_wrap=True, bold=is_heading, bottom=int(is_heading)
                )
                write_cell(self._tab, self.next_row, column, value, style)
            self._end_row(lines)
        self._tab.ignore_errors({"number_stored_as_text": "A1:Z9999"})

    def chart(self, chart: Any) -> None:
        chart.set_size({"width": 7 * sum(self._widths), "height": 20 * (CHART_ROWS - 1)})
        self._tab.insert_chart(self.next_row + 1, 0, chart)
        self.next_row += CHART_ROWS
