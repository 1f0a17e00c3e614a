"""Tables with a column for each date, weekday or interval, turned into a row for each cell."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Ints
from peakstaff.model.week import parse_weekdays
from peakstaff.reading.cells import matches, tidied
from peakstaff.reading.delimited import HEAD_ROWS
from peakstaff.reading.patterns import DATE, NUMBER, RANGE, TIME_OF_DAY, TOTAL
from peakstaff.reading.sources import Source


def _kind_of_heading(cell: str) -> str | None:
    if re.search(DATE, cell):
        return "time" if re.search(r"\d:\d\d", cell.replace("00:00:00", "")) else "date"
    if re.search(TIME_OF_DAY, cell) or re.search(RANGE, cell):
        return "time"
    return "day" if len(cell) > 1 and parse_weekdays(cell) and cell.lower() not in ("all", "weekday") else None


def _spread_headings(row: list[str]) -> tuple[str, list[int]]:
    """What the row spreads across its columns, and which columns those are."""
    kinds = [_kind_of_heading(cell) for cell in row]
    hours = [place for place, cell in enumerate(row) if re.fullmatch(r"\d\d?", cell)]
    if len(hours) >= 6 and not any(kinds) and set(np.diff([int(row[place]) for place in hours])) == {1}:
        return "hour", hours if int(row[hours[-1]]) <= 24 else []
    kind = max(("date", "day", "time"), key=kinds.count)
    return kind, [place for place, own in enumerate(kinds) if own == kind]


class Unpivoted:
    """The columns that label a row, then one for the heading of a cell's column, and one for the cell."""

    def __init__(self, source: Source, row: int, kind: str, spread: list[int], holds_shifts: bool) -> None:
        self.format = f"{source.format}, a column for each {'interval' if kind in ('time', 'hour') else kind}"
        self.usual_decimal = source.usual_decimal
        headings = [cell.strip() for cell in source.head[row]]
        labels = [place for place, name in enumerate(headings) if place not in spread and not re.search(TOTAL, name)]
        loaded, numbers = source.load(row + 1, [*labels, *spread])
        columns = [tidied(column).combine_chunks() for column in loaded]
        of_row, of_column = np.divmod(np.arange(len(numbers) * len(spread)), len(spread))
        cells = pa.concat_arrays(columns[len(labels) :]).take(of_column * len(numbers) + of_row)
        used = matches(cells, r"\d" if holds_shifts else ".")  # an empty cell is an interval without a row
        heading_cells = pa.array([headings[place] for place in spread]).take(of_column)
        long = [*(column.take(of_row) for column in columns[: len(labels)]), heading_cells, cells]
        self._columns = [pc.filter(column, used) for column in long]
        self._numbers = numbers[of_row][used]
        names = [*(headings[place] for place in labels), kind, "shift" if holds_shifts else "value"]
        first = zip(*(column[:HEAD_ROWS].to_pylist() for column in self._columns), strict=True)
        self.head = [names, *map(list, first)]

    def load(self, skip: int, wanted: list[int]) -> tuple[list[pa.ChunkedArray], Ints]:
        return [pa.chunked_array([self._columns[place]]) for place in wanted], self._numbers

    def batches(self, skip: int) -> Iterator[list[pa.Array]]:
        yield self._columns


def unpivoted(source: Source) -> Source:
    """The source itself, unless one of its first rows has dates or times as the headings of numbers or shifts."""
    head = [[cell.strip() for cell in row] for row in source.head]
    for index, row in enumerate(head[:60]):
        kind, spread = _spread_headings(row)
        if len({row[place] for place in spread}) < max(2, sum(map(bool, row)) / 2):
            continue
        below = [other[place] for other in head[index + 1 :] for place in spread if place < len(other)]
        below = [cell for cell in below if re.search(r"\d", cell)]
        holds_shifts = kind in ("date", "day") and 2 * sum(bool(re.search(RANGE, cell)) for cell in below) > len(below)
        if holds_shifts or sum(bool(re.search(NUMBER, cell)) for cell in below) > 0.8 * len(below) > 0:
            return Unpivoted(source, index, kind, spread, holds_shifts)
    return source
