"""Tables with a column for each date, weekday or interval, turned into a row for each cell."""

import itertools
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Flags
from peakstaff.reading.files.cells import last_filled, matches, tidied
from peakstaff.reading.files.formats import TextCells, rearranged
from peakstaff.reading.patterns import ANY_DATE, DATE, NUMBER, RANGE, TIME_OF_DAY, TOTAL
from peakstaff.reading.vocabulary import weekdays_in

_ON, _OFF = r"(?i)^(y|yes|x|true|✓|✔)$", r"(?i)^(n|no|off|false)$"


@dataclass(frozen=True)
class Spread:
    kind: str  # of heading: date, day, time or hour
    headings: list[str]
    places: dict[str, list[int]]  # for each thing that stands under every heading, its columns
    labels: dict[int, str]  # the other columns
    rows: int  # how many lie above the data


def _kind_of_heading(cell: str) -> str | None:
    if re.search(DATE, cell):
        return "time" if re.search(r"\d:\d\d", cell.replace("00:00:00", "")) else "date"
    if re.search(TIME_OF_DAY, cell) or re.search(RANGE, cell):
        return "time"
    return "day" if len(cell) > 1 and weekdays_in(cell) and cell.lower() not in ("all", "weekday") else None


def _spread_headings(row: list[str]) -> tuple[str, dict[int, str]]:
    """What the row spreads across its columns, and those columns' headings."""
    kinds = [_kind_of_heading(cell) for cell in row]
    found = (re.fullmatch(r"(?i)(?:h|hr|hour)?[ _]?(\d\d?)h?|(\d\d)00", cell) for cell in row)
    hours = {place: int(hour[1] or hour[2]) for place, hour in enumerate(found) if hour}
    if len(hours) >= 6 and not any(kinds) and set(np.diff(list(hours.values()))) == {1}:
        last = max(hours.values())
        is_month = min(hours.values()) == 1 and 28 <= last <= 31
        return "day" if is_month else "hour", {place: str(n) for place, n in hours.items() if is_month or last <= 24}
    serials = {place: cell for place, cell in enumerate(row) if re.fullmatch(r"[45]\d{4}", cell)}
    if len(serials) >= 3 and not any(kinds) and set(np.diff(list(map(int, serials.values())))) <= {1, 2, 3}:
        return "date", serials
    kind = max(("date", "day", "time"), key=kinds.count)
    return kind, {place: row[place] for place, own in enumerate(kinds) if own == kind}


def _measures(headings: dict[int, str], below: list[str]) -> dict[str, list[int]] | None:
    """Where each heading spans several columns, the second row's names for those, such as `Calls` and `AHT`."""
    firsts = [place for place, heading in headings.items() if headings.get(place - 1) != heading]
    step = firsts[1] - firsts[0]
    groups = {tuple(below[place : place + step]) for place in firsts}
    names = groups.pop()
    if step < 2 or groups or len(set(names)) < step or not all(re.match(r"[^\W\d]", name) for name in names):
        return None
    return {name: [place + offset for place in firsts] for offset, name in enumerate(names)}


@lru_cache(maxsize=16_384)  # each row that might be the header has the same cells below it
def _has(pattern: str, cell: str) -> bool:
    return bool(re.search(pattern, cell))


def _content(head: list[list[str]], kind: str, places: list[int], is_roster: bool) -> str | None:
    """`value` or `shift`, if the cells below the headings are such."""
    filled = [row[place] for row in head for place in places if row[place]]
    cells = [cell for cell in filled if _has(r"\d", cell) and not (kind == "date" and _has(DATE, cell))]
    if kind in ("date", "day") and 2 * sum(_has(RANGE, cell) for cell in cells) > len(cells):
        return "shift"
    if is_roster and filled and all(_has(_ON, cell) or _has(_OFF, cell) for cell in filled):
        return "value"
    return "value" if sum(_has(NUMBER, cell) for cell in cells) > 0.8 * len(cells) > 0 else None


def _find_spread(head: list[list[str]], is_roster: bool) -> Spread | None:
    for index, (row, below) in enumerate(itertools.pairwise(head[:60])):
        kind, headings = _spread_headings(row)
        distinct = len(set(headings.values()))
        if distinct < 2:
            continue
        places = _measures(headings, below)
        next_kind, next_headings = _spread_headings(below)
        both = {kind, next_kind} == {"date", "day"} and next_headings.keys() == headings.keys()
        if both and kind == "day":
            kind, headings = next_kind, next_headings
        rows = index + (2 if places or both else 1)
        if places is None:
            fills_half = distinct >= sum(map(bool, row)) / 2
            if not fills_half or not (content := _content(head[rows:], kind, list(headings), is_roster)):
                continue
            places = {content: list(headings)}
        taken = {place for own in places.values() for place in own}
        names = {place: head[rows - 1][place] for place in range(len(row)) if not re.search(TOTAL, row[place])}
        labels = {place: name for place, name in names.items() if place not in taken}
        if len(places) > 1:  # what follows the last heading is its totals
            labels = {place: name for place, name in labels.items() if place < min(taken)}
        return Spread(kind, [headings[place] for place in next(iter(places.values()))], places, labels, rows)
    return None


def _as_head_counts(cells: pa.Array, in_use: Flags) -> pa.Array:
    """In a roster a tick is one person, and an empty cell is nobody."""
    nobody = matches(cells, _OFF) | (in_use & ~matches(cells, "."))
    return pc.if_else(matches(cells, _ON), "1", pc.if_else(nobody, "0", cells))


def _with_later_headings(headings: pa.Array, cells: pa.Array, width: int) -> tuple[pa.Array, Flags]:
    """Where one week's table stands below another's: each cell's date, and which cells are those of a heading."""
    is_heading = np.count_nonzero(matches(cells, ANY_DATE).reshape(-1, width), axis=1) > 0
    above = np.maximum.accumulate(np.where(is_heading, np.arange(len(is_heading)), -1))
    places = (np.maximum(above, 0)[:, None] * width + np.arange(width)).ravel()
    return pc.if_else(np.repeat(above >= 0, width), cells.take(places), headings), np.repeat(is_heading, width)


def _with_dates_repeated(labels: pa.Array) -> pa.Array:
    """A pivot table writes a date only on the first of its rows."""
    filled = matches(labels, ".")
    if 2 * matches(labels, ANY_DATE).sum() <= filled.sum():
        return labels
    return labels.take(last_filled(~filled))


def unpivoted(source: TextCells, *, is_roster: bool) -> TextCells:
    """The source itself, unless one of its first rows has dates or times as the headings of numbers or shifts.

    Then: the columns that label a row, one for the heading of a cell's column, and one for the cell.
    """
    width = max(map(len, source.head))
    spread = _find_spread(
        [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in source.head], is_roster
    )
    if spread is None:
        return source
    wanted = [*spread.labels, *(place for own in spread.places.values() for place in own)]
    loaded, numbers = source.load(spread.rows, wanted)
    columns = {place: tidied(column).combine_chunks() for place, column in zip(wanted, loaded, strict=True)}
    of_row, of_column = np.divmod(np.arange(len(numbers) * len(spread.headings)), len(spread.headings))
    cells = {
        name: pa.concat_arrays([columns[place] for place in own]).take(of_column * len(numbers) + of_row)
        for name, own in spread.places.items()
    }
    if is_roster and "value" in cells:
        in_use = np.any([matches(column, rf"\d|{_ON}") for column in columns.values()], axis=0)
        cells["value"] = _as_head_counts(cells["value"], in_use[of_row])
    # An empty cell is an interval without a row.
    used = np.any([matches(own, "." if name == "value" else r"\d") for name, own in cells.items()], axis=0)
    headings = pa.array(spread.headings).take(of_column)
    if spread.kind == "date":
        headings, is_heading = _with_later_headings(headings, next(iter(cells.values())), len(spread.headings))
        used &= ~is_heading
    names = [*spread.labels.values(), spread.kind, *cells]
    long = [
        *(_with_dates_repeated(columns[place]).take(of_row) for place in spread.labels),
        headings,
        *cells.values(),
    ]
    return rearranged(
        source,
        f"a column for each {'interval' if spread.kind in ('time', 'hour') else spread.kind}",
        [pa.concat_arrays([pa.array([name]), own.filter(used)]) for name, own in zip(names, long, strict=True)],
        np.append(spread.rows, numbers[of_row][used]),
    )
