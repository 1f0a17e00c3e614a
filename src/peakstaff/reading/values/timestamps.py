"""A column of dates, clock times or both, taken apart."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY, HOUR, MINUTE
from peakstaff.reading.files.cells import matches, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import NUMBER
from peakstaff.reading.questions import either
from peakstaff.reading.values.dates import EXCEL_EPOCH, SERIALS, days_by_order
from peakstaff.reading.values.numbers import captured, to_floats

_STAMP = (
    r"^(?:(?P<date>.*?)[T _]+)??(?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:[.,]\d+)?))?"
    r" ?(?P<half>[AaPp]\.? ?[Mm]\.?)? ?(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?)?$"
)
_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?: ?[AaPp][Mm])?"
# A trailing -05:00 is an offset from UTC after a full ISO time. Anywhere else it ends an interval.
_OFFSET = r"([-/]\d+[T ]\d\d:\d\d:\d\d(\.\d+)?|T\d\d:\d\d) ?-\d\d:\d\d$"
_INTERVAL = rf"({_CLOCK}) ?(?:-|–|to) ?{_CLOCK}$"
_PLAIN_ISO = r"^\d{4}-\d\d-\d\d[T ]([01]\d|2[0-3]):[0-5]\d:[0-5]\d$"
_NO_DATE = ("", "1899-12-30", "1899-12-31", "1900-01-01", "0000-00-00")  # as spreadsheets and databases write it
# Rarer spellings, rewritten into the usual one before parsing.
_REWRITES = (
    (r"(?i)(^| )(12 ?)?(noon|midday)$", r"\112:00"),
    (r"(?i)(^| )(12 ?)?midnight$", r"\100:00"),
    (r"(?i)(\d ?[ap])$", r"\1m"),  # 9:30a
    (r"(?i)(^|[ T])(\d\d?) ?([ap]\.?m\.?)$", r"\1\2:00 \3"),  # 9am
    (r"(^|[ T])(\d\d?)[.h](\d\d)$", r"\1\2:\3"),  # 9.30, 9h30
    (r"(^|[ T])(\d\d?)\.(\d\d)\.(\d\d)$", r"\1\2:\3:\4"),  # 9.30.15
    (r"^(\d{8})[ T]?(\d\d)(\d\d)(\d\d)(Z?)$", r"\1 \2:\3:\4\5"),  # 20240131T093000
    (r"^(\d{8})[ T]?(\d\d)(\d\d)$", r"\1 \2:\3"),
    (r"(:\d\d) ?(Uhr|h|[A-Z]{1,2}[SDE]T)$", r"\1"),  # a zone's name: the clock is the local one
    (_INTERVAL, r"\1"),
)


@dataclass(frozen=True, eq=False)
class Stamps:
    """A column of times taken apart. NaN stands for a part that a cell does not have."""

    days: Floats  # since 1970
    clocks: Floats  # seconds from midnight
    offsets: Floats | None = None  # seconds ahead of UTC


def _offset(zone: str) -> float:
    digits = "".join(filter(str.isdigit, zone)).ljust(4, "0")
    seconds = int(digits[:2]) * HOUR + int(digits[2:]) * MINUTE
    return np.nan if not zone else -seconds if "-" in zone else seconds


def _places(dates: pa.Array, spellings: dict[str, int]) -> Floats:
    encoded = dates.dictionary_encode()
    places = np.array([spellings.setdefault(text, len(spellings)) for text in encoded.dictionary.to_pylist()])
    return places[encoded.indices.to_numpy()]


def _take_apart(cells: pa.Array, spellings: dict[str, int]) -> Floats:
    """For each cell: its date's place in `spellings`, its clock time and its UTC offset."""
    if matches(cells, f"{_PLAIN_ISO}|^$").all():  # the usual form of a long log, which is much faster to cut up
        filled = pc.if_else(pc.equal(cells, ""), None, cells)
        hour, minute, second = (
            pc.utf8_slice_codeunits(filled, at, at + 2).cast(pa.float64()).to_numpy(zero_copy_only=False)
            for at in (11, 14, 17)
        )
        places = _places(pc.utf8_slice_codeunits(cells, 0, 10), spellings)
        return np.array([places, hour * HOUR + minute * MINUTE + second, np.full(len(cells), np.nan)])
    parts = pc.extract_regex(cells, _STAMP)
    if parts.null_count or (matches(cells[:50], _INTERVAL) & ~matches(cells[:50], _OFFSET)).any():
        rewritten = cells
        for pattern, replacement in _REWRITES:
            rewritten = pc.replace_substring_regex(rewritten, pattern, replacement)
        as_written = pa.array(matches(cells, rf"{_OFFSET}|^\d\d?\.\d\d\.\d\d$"))  # 01.02.24 is a date
        parts = pc.extract_regex(pc.if_else(as_written, cells, rewritten), _STAMP)
    timed = np.asarray(parts.is_valid(), dtype=bool)
    hour, minute, second = (captured(parts, group) for group in ("hour", "minute", "second"))
    morning, afternoon = (matches(parts.field("half"), half) for half in ("^[Aa]", "^[Pp]"))
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    clocks = hour * HOUR + minute * MINUTE + second
    wrong = (clocks > DAY) | (minute >= 60) | (second >= 61)
    zones = parts.field("zone").dictionary_encode()
    offsets = np.array([_offset(zone) for zone in zones.dictionary.to_pylist()])
    return np.array(
        [
            _places(pc.if_else(pa.array(timed), parts.field("date"), cells), spellings),
            np.where(timed, np.where(wrong, np.inf, clocks), np.nan),
            offsets[zones.indices.to_numpy()],
        ]
    )


def _written_stamps(table: Table, name: str) -> Stamps:
    spellings: dict[str, int] = {}
    size, done = len(table), 0
    places, clocks, offsets = np.empty(size, np.int32), np.empty(size), np.empty(size, np.float32)
    for chunk in table.column(name).chunks:
        if len(chunk):
            encoded, part = chunk.dictionary_encode(), slice(done, done + len(chunk))
            parsed = _take_apart(encoded.dictionary, spellings)
            places[part], clocks[part], offsets[part] = parsed[:, encoded.indices.to_numpy()]
            done += len(chunk)
        if len(spellings) > 100_000:  # no file has so many dates: these are times that did not parse
            table.refuse(np.isnan(clocks[:done]), name, "is not a date and time: check `columns.time`")
    table.reject(np.isinf(clocks), name, "is not a time of day: correct it, or drop it with `filter`")
    options = days_by_order(list(spellings), table.options.date_order)
    if len(options) > 1:  # the order that spans the fewest days is the likeliest
        options = dict(sorted(options.items(), key=lambda option: np.nanmax(option[1]) - np.nanmin(option[1])))
    days, *others = options.values()
    if others:
        differs = np.isfinite(days) & (days != others[0])
        problem = f"could be read in more than one order: set `date_order` to {' or '.join(sorted(options))}"
        table.ask_about(differs[places], name, problem, either("date_order", *options))
    unreadable = np.isnan(days) & np.array([text not in _NO_DATE for text in spellings])
    problem = "is not a date or time like the others: correct it, drop it with `filter`, or set `date_order`"
    table.reject(unreadable[places], name, problem)
    broken, days = unreadable[places] | np.isinf(clocks), days[places].astype(float)
    days[broken] = clocks[broken] = np.nan
    return Stamps(days, clocks, None if np.isnan(offsets).all() else offsets.astype(float))


def _unix_stamps(table: Table, name: str, values: Floats) -> Stamps | None:
    """In seconds or milliseconds since 1970, where 0 stands for "never". None if most are not such."""
    for per_second in (1, 1000):
        fits = (values >= 3e8 * per_second) & (values < 4e9 * per_second)
        if fits.sum() > 0.9 * np.sum(values > 0):
            table.reject((values > 0) & ~fits, name, "is not a time like the others: correct it")
            days, clocks = np.divmod(np.where(fits, values / per_second, np.nan), DAY)
            return Stamps(days, clocks, np.zeros(len(values)))
    return None


def _numeric_stamps(table: Table, name: str, is_date: bool) -> Stamps | None:
    """Spreadsheet serials, Unix times, hour numbers and 930 for 09:30. None if it is none of them."""
    column = table.column(name)
    decimal = "," if matches(column, ",").any() else "."
    values = per_distinct(column, lambda cells: to_floats(cells, decimal))
    table.reject(np.isnan(values) & ~table.blank(name), name, "is not a time like the others: correct it")
    if (unix := _unix_stamps(table, name, values)) is not None:
        return unix
    low, high, nothing = np.nanmin(values), np.nanmax(values), np.full(len(values), np.nan)
    if SERIALS[0] <= low and high <= SERIALS[1] and not (is_date and (values % 1 == 0).all()):
        # A serial is often saved with too few digits to hit its second, so it is rounded to one.
        return Stamps(*np.divmod(np.round((values - EXCEL_EPOCH) * DAY), DAY))
    if is_date or low < 0 or high > 240000:
        return None
    fractions = np.nan_to_num(values) % 1
    if fractions.any():
        if high <= 1:
            return Stamps(nothing, np.round(values * DAY))
        if high > 24 or matches(column, r"\.(00|30)$").any():  # 9.30 is half past nine
            return None
    if high <= 24:
        if low <= 1 and high < 23 and re.search("(?i)interval|period|slot", name):
            table.warn("numbers_as_hours", column=name)
        return Stamps(nothing, np.round(values * HOUR))
    digits = values * 100 if high <= 2400 else values
    hours, minutes, seconds = digits // 10000, digits // 100 % 100, digits % 100
    problem = "is not a time of day: write it as 09:30, or check `columns.time`"
    table.refuse((minutes >= 60) | (seconds >= 60) | (high < 100) & (values > 24), name, problem)
    return Stamps(nothing, hours * HOUR + minutes * MINUTE + seconds)


def read_stamps(table: Table, name: str, is_date: bool = False) -> Stamps:
    numeric = table.holds(name, NUMBER) and not table.holds(name, r"[.,].*[.,]|\d \d")
    stamps = _numeric_stamps(table, name, is_date) if numeric and not table.blank(name).all() else None
    return stamps or _written_stamps(table, name)
