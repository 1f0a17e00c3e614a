"""Finding the column names among titles, export details and units."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from peakstaff.reading.files.stray_cells import GAP
from peakstaff.reading.vocabulary import UNIT_WORDS, is_known, squash, unit_of

_VALUE = re.compile(r"^[-+.,]?\d[\d\s.,e+-]*[a-z]{0,3}$|\d:\d\d|\d[-/.]\d+[-/.]\d|^\d+\W\w{3,9}\W\d+$", re.I)


@dataclass(frozen=True)
class Header:
    names: list[str]  # distinct; `column 3` where the file gives none
    units: dict[str, str | None]  # from the name, or from a row of units below it
    rows: int  # how many rows lie above the data
    sample: dict[str, list[str]]  # each column's first cells


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    return any(cell.lower() in UNIT_WORDS for cell in cells) or (
        bool(cells) and all(re.fullmatch(r"[(\[].*[)\]]|-", cell) for cell in cells)
    )


def _header_row(head: list[list[str]], named: Collection[str]) -> int | None:
    """The row of words with the most familiar names, or else the fullest one above the values."""
    filled = [sum(map(bool, row)) for row in head]
    has_values = [any(_VALUE.search(cell) for cell in row) for row in head]
    width = max((count for count, values in zip(filled, has_values, strict=True) if values), default=0)
    best, best_score = None, (0, 0, False)
    for index, row in enumerate(head[:60]):
        known = sum(squash(cell) in named or is_known(cell) for cell in row if cell)
        if has_values[index] and known < 2:
            continue
        if not known and (filled[index] < max(width - 1, min(width, 2), 1) or any(has_values[:index][-1:])):
            continue
        score = (known, filled[index], not _is_units(row))
        if score > best_score or (score == best_score and not any(has_values[best:index])):
            best, best_score = index, score
    return best


def _width(head: list[list[str]]) -> int:
    """Up to any long run of columns that are empty in all these rows. A spreadsheet may save thousands."""
    width = 0
    for place in sorted({place for row in head for place, cell in enumerate(row) if cell}):
        if width and place > width + GAP:
            break
        width = place + 1
    widest = max(map(len, head))
    return widest if widest <= width + GAP else width


def supplied_header(head: list[list[str]], headings: Sequence[str]) -> Header:
    """For a file whose layout is known, and that has no headings of its own."""
    sample = {
        name: [row[place].strip() if place < len(row) else "" for row in head] for place, name in enumerate(headings)
    }
    return Header(list(headings), dict.fromkeys(headings), 0, sample)


def find_header(head: list[list[str]], named: Collection[str], *, on_top: bool = False) -> Header:
    """`named` holds the column names that the user gave. With `on_top`, the first row is known to be the header."""
    width = _width(head)
    head = [
        [" ".join(unicodedata.normalize("NFKC", cell).strip("\ufeff\u200b").split()) for cell in row[:width]]
        + [""] * (width - len(row))
        for row in head
    ]
    index = 0 if on_top else _header_row(head, {squash(name) for name in named})
    names: list[str] = []
    for place, cell in enumerate([""] * width if index is None else head[index], start=1):
        names.append(f"column {place}" if not cell else f"{cell} ({place})" if cell in names else cell)
    units = {name: unit_of(name) for name in names}
    rows = 0 if index is None else index + 1
    if 0 < rows < len(head) and _is_units(head[rows]) and not any(map(_VALUE.search, head[rows])):
        units = {name: units[name] or unit_of(cell) for name, cell in zip(names, head[rows], strict=True)}
        rows += 1
    sample = {name: [row[place] for row in head[rows:]] for place, name in enumerate(names)}
    return Header(names, units, rows, sample)
