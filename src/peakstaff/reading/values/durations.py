"""Lengths of time: plain numbers in some unit, `mm:ss`, `h:mm:ss` or `2m 30s`."""

import itertools

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY, HOUR, MINUTE
from peakstaff.reading.files.cells import matches, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import CLOCK
from peakstaff.reading.questions import either
from peakstaff.reading.values.numbers import captured, decimal_mark, to_floats
from peakstaff.reading.vocabulary import SECONDS_IN, UNIT_WORDS

_AMOUNT = r"\d+(?:[.,]\d+)?"
_COLONS = rf"^(?:(?P<days>\d+) days?,? )?(?P<first>\d*):(?P<second>{_AMOUNT})(?::(?P<third>{_AMOUNT}))?$"
_WORDED = r"(?i)^(?:PT)?{}(?:\([\w ]*\))?$".format(
    "".join(
        rf"(?:(?P<{unit}>{_AMOUNT}) ?(?:{'|'.join(w for w, u in UNIT_WORDS.items() if u == unit)})\.? ?)?"
        for unit in reversed(SECONDS_IN)
    )
)


def written_seconds(cells: pa.Array, unit: str | None) -> Floats:
    """Cells that carry their own unit; NaN for the others."""
    colons, worded = pc.extract_regex(cells, _COLONS), pc.extract_regex(cells, _WORDED)
    first, second, third = (captured(colons, group) for group in ("first", "second", "third"))
    has_hours = np.where(matches(colons.field("third"), "."), unit != "mm:ss", unit == "h:mm") | (third > 0)
    clocked = np.where(has_hours, first * HOUR + second * MINUTE + third, first * MINUTE + second)
    spelled = sum(captured(worded, name) * seconds for name, seconds in SECONDS_IN.items())
    return np.select(
        [np.asarray(colons.is_valid(), bool), np.asarray(worded.is_valid(), bool) & matches(cells, "^[^(]")],
        [clocked + captured(colons, "days") * DAY, spelled],
        np.nan,
    )


def _unit_from_clocks(table: Table, name: str) -> str | None:
    """The unit in which a column equals the time between two others, such as a start and an end."""
    sample = table.header.sample
    values = to_floats(pa.array(sample.get(name, []), pa.string()))
    clocks = [
        written_seconds(pc.replace_substring_regex(pa.array(cells), r"^.*[ T]", ""), "h:mm")
        for other, cells in sample.items()
        if name in sample and other in table.samples and table.holds(other, CLOCK)
    ]
    telling = values > 2
    for (start, end), unit in itertools.product(itertools.permutations(clocks, 2), ("s", "min")):
        agrees = np.abs((end - start) / SECONDS_IN[unit] - values)[telling] <= 1
        if len(agrees) >= 5 and agrees.mean() > 0.9:
            return unit
    return None


def read_durations(table: Table, name: str, usual_unit: str | None = None) -> Floats:
    """A column of durations in seconds. An empty cell is NaN. `usual_unit` serves if nothing names one."""
    column, given, heading = table.column(name), table.options.duration_unit, table.units[name]
    unit = heading if heading in SECONDS_IN and given not in ("mm:ss", "h:mm") else given or heading
    decimal = decimal_mark(table, name) if not table.holds(name, ":") else "."
    plain = per_distinct(column, lambda cells: to_floats(cells, decimal))
    table.reject(plain < 0, name, "is negative: correct it, or leave such rows out with `filter`")
    plain[plain < 0] = np.nan
    if (plain > 0).any():
        if unit not in SECONDS_IN:
            unit = usual_unit or _unit_from_clocks(table, name)
        if unit is None:
            fractions = ["d"] if np.nanmedian(plain) < 0.1 else []  # a spreadsheet keeps a time as a fraction of a day
            answers = either("duration_unit", *fractions, "s", "min", "h", "ms")
            table.ask_about(plain > 0, name, "has no unit: set `duration_unit`", answers)
        else:
            plain *= SECONDS_IN[unit]
            table.note("unit_of_numbers", column=name, unit=unit)
    written = np.isnan(plain) & ~table.blank(name)
    if not written.any():
        return plain
    seconds = np.where(written, per_distinct(column, lambda cells: written_seconds(cells, unit)), plain)
    table.reject(np.isnan(seconds) & written, name, "is not a duration: write it as 185, 3:05 or 3m 5s")
    if unit is None and table.holds(name, r"^\d+:\d\d:00$") and not np.nansum(seconds % MINUTE):
        # Typing 3:05 into a spreadsheet stores three hours and five minutes.
        problem = "could be hours and minutes, or minutes and seconds: set `duration_unit` to h:mm or mm:ss"
        if np.nanmedian(seconds) >= HOUR:
            table.ask_about(seconds > 0, name, problem, either("duration_unit", "mm:ss", "h:mm"))
            return seconds / MINUTE
    return seconds
