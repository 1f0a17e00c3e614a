"""The breaks in a roster's shifts: a column of clock ranges like `12:00-12:30 15:00-15:15`."""

import re

import numpy as np
import pandas as pd

from peakstaff.model.week import DAY, HOUR, MINUTE
from peakstaff.reading.files.table import Table
from peakstaff.reading.values.numbers import read_numbers
from peakstaff.reading.vocabulary import squash

_RANGE = re.compile(r"(\d\d?):([0-5]\d) ?[-–] ?(\d\d?):([0-5]\d)")


def find_breaks(table: Table) -> list[str]:
    """Call it before the time is looked for, which these would pass for."""
    names = [name for name in table.spare(_RANGE.pattern) if re.search("(?i)break|lunch|pause", name)]
    if names:
        table.use("breaks", *names)
    return names


def _breaks_of(cell: str, start: float, end: float) -> list[tuple[float, float]] | None:
    """On the clock of the shift's first day. None unless the cell holds only breaks that lie within the shift."""
    breaks = []
    for numbers in _RANGE.findall(cell):
        first, last = (int(numbers[place]) * HOUR + int(numbers[place + 1]) * MINUTE for place in (0, 2))
        begins = start + (first - start) % DAY
        breaks.append((begins, begins + (last - first) % DAY))
    return None if _RANGE.sub("", cell).strip(" ,;/") or any(last > end for _, last in breaks) else breaks


def less_breaks(table: Table, rows: pd.DataFrame, names: list[str]) -> tuple[pd.DataFrame, float]:
    """The shifts with a negative row for each break, and the share of paid time that goes on breaks.

    A break is paid unless a column `paid_hours` leaves it out.
    """
    places, spans = rows.index.to_numpy(), (rows["end"] - rows["start"]).to_numpy()
    absent, away = [], np.zeros(len(rows))
    for name in names:
        cells = table.column(name).to_pylist()
        for number, (day, start, end, heads) in enumerate(rows[["day", "start", "end", "servers"]].to_numpy()):
            breaks = _breaks_of(cells[places[number]], start, end)
            if breaks is None:
                wrong = np.arange(len(table)) == places[number]
                table.refuse(wrong, name, "is not breaks within the shift: write 12:00-12:30, on the 24-hour clock")
            absent += [(day, first, last, -heads) for first, last in breaks or ()]
            away[number] += sum(last - first for first, last in breaks or ())
    paid = spans
    if stated := [name for name in table.spare(r"\d") if squash(name) == "paidhours"]:
        table.use("paid hours", stated[0])
        given = HOUR * read_numbers(table, stated[0])[places]
        paid = np.where(np.isnan(given), spans, given).clip(spans - away, spans)
    heads = rows["servers"].to_numpy()
    share = float(heads @ (paid - spans + away) / (heads @ paid or 1.0))
    table.note("breaks_read", share=share)
    return pd.concat([rows, pd.DataFrame(absent, columns=["day", "start", "end", "servers"])]), share
