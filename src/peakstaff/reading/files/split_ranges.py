"""Reports that write an interval over three cells, as `1:00`, `-`, `1:30PM`."""

import re

import pyarrow as pa

from peakstaff.reading.files.formats import TextCells, rearranged
from peakstaff.reading.patterns import RANGE

_DASHES = ("-", "–", "—", "to")


def _range_at(row: list[str], place: int) -> str:
    """The three cells from this place on as one, or nothing if they are no range."""
    cells = [cell.strip() for cell in row[place : place + 3]]
    is_range = len(cells) == 3 and cells[1] in _DASHES and re.search(r"(?i)\d:\d\d|\d ?[ap]m", cells[0] + cells[2])
    return "-".join(cells[::2]) if is_range and re.search(RANGE, "-".join(cells[::2])) else ""


def _place_of_ranges(head: list[list[str]]) -> int | None:
    """A dash may also stand for an empty cell, so every row that has a time there must have the dash."""
    for place in sorted({place - 1 for row in head for place, cell in enumerate(row) if cell.strip() in _DASHES}):
        timed = [
            row for row in head if len(row) > place + 2 > 1 and re.fullmatch(r"\d[\d: apmAPM]*", row[place].strip())
        ]
        if len(timed) > 1 and all(_range_at(row, place) for row in timed):
            return place
    return None


def with_ranges_joined(source: TextCells) -> TextCells:
    """The source itself, unless it is such a report. The range takes the first cell, and the others are emptied."""
    place = _place_of_ranges(source.head)
    if place is None:
        return source
    width = max(len(row) for row in source.head if _range_at(row, place))
    columns, numbers = source.load(0, list(range(width)))
    rows = [list(row) for row in zip(*(column.fill_null("").to_pylist() for column in columns), strict=True)]
    for index, row in enumerate(rows):
        if index < len(source.head) and len(source.head[index]) == width - 2:  # one heading stands over all three
            row[:] = [*row[: place + 1], "", "", *row[place + 1 : -2]]
        else:
            row[place : place + 3] = (
                _range_at(row, place) or next(filter(str.strip, row[place : place + 3]), ""),
                "",
                "",
            )
    joined = [pa.array(cells, pa.string()) for cells in zip(*rows, strict=True)]
    return rearranged(source, "each interval over three cells", joined, numbers)
