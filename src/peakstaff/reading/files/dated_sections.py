"""Reports that write each date once, in a row of its own above that day's intervals."""

import re

import numpy as np
import pyarrow as pa

from peakstaff.reading.files.cells import tidied
from peakstaff.reading.files.formats import TextCells, rearranged
from peakstaff.reading.patterns import DATE, RANGE, TIME_OF_DAY, TOTAL

_LABEL = r"(?i)^(report )?(date|day|datum|fecha|jour)\b ?:? ?"


def _filled(row: list[str]) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def _is_interval(row: list[str]) -> bool:
    cells = _filled(row)
    timed = len(cells) > 1 and (re.search(TIME_OF_DAY, cells[0]) or re.search(RANGE, cells[0]))
    return bool(timed) and not any(re.search(DATE, cell) for cell in cells)


def _date_of(row: list[str]) -> str:
    """The date that leads a row, with or without a label. Empty if there is none."""
    if _is_interval(_filled(row)[1:]):
        return ""
    first = next(filter(None, (re.sub(_LABEL, "", cell) for cell in _filled(row)[:2])), "").removesuffix(" 00:00:00")
    is_date = re.search(DATE, first) and not re.search(rf"{TOTAL}|:", first) and len(re.findall(r"\d+", first)) <= 3
    return first if is_date and not re.search(r"(?i)print|export|creat|generat|\brun\b", first) else ""


def with_dates(source: TextCells, *, among_others: bool) -> TextCells:
    """The source itself, unless it is such a report. One date above a lone file may be just when it was printed."""
    intervals = [index for index, row in enumerate(source.head) if _is_interval(row)]
    dates = [index for index, row in enumerate(source.head) if _date_of(row)] if intervals else []
    if (
        not dates
        or dates[0] > intervals[0]
        or not (among_others or any(intervals[0] < d < intervals[-1] for d in dates))
    ):
        return source
    columns, numbers = source.load(0, list(range(max(len(source.head[index]) for index in intervals))))
    rows = list(map(list, zip(*(tidied(column).to_pylist() for column in columns), strict=True)))
    kept, cells, date = [], [], ""
    for index, row in enumerate(rows):
        if found := _date_of(row):
            date = found
        else:
            kept.append(index)
            cells.append(date if index >= intervals[0] and _is_interval(row) else "")
    above = [place for place, index in enumerate(kept) if index < intervals[0] and _filled(rows[index])]
    if above:
        cells[above[-1]] = "date"
    columns = [column.combine_chunks().take(np.array(kept)) for column in columns]
    return rearranged(source, "a date above each day", [*columns, pa.array(cells, pa.string())], numbers[kept])
