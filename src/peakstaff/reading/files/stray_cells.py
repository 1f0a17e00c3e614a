"""A few cells far to the right of a workbook's table. A sheet is unpacked as one rectangle, which they make vast."""

import io
import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import IO

GAP = 50  # empty columns between the table and a stray cell
MOST_STRAYS = 100
_SHEET = r"xl/worksheets/[^/]+\.xml"
_BEYOND_Z = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>')


def _number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(reversed(letters)))


def _without_strays(sheet: bytes) -> bytes:
    cells, last = Counter(_BEYOND_Z.findall(sheet)), _number(b"Z")
    for letters in sorted(cells, key=_number):
        if _number(letters) <= last + GAP:
            last = _number(letters)
            del cells[letters]
    if not 0 < cells.total() <= MOST_STRAYS:
        return sheet
    return re.sub(rb'(?s)<c r="(?:%b)\d+"[^>]*(?<!/)>.*?</c>' % b"|".join(cells), b"", sheet)


def opened_without_strays(path: Path) -> IO[bytes]:
    """The file itself, or a copy in memory if it is an Excel workbook with such cells."""
    if not zipfile.is_zipfile(path):
        return path.open("rb")
    with zipfile.ZipFile(path) as book:
        sheets = ((name, book.read(name)) for name in book.namelist() if re.fullmatch(_SHEET, name))
        changed = {name: tidy for name, sheet in sheets if (tidy := _without_strays(sheet)) is not sheet}
        if not changed:
            return path.open("rb")
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as tidied:
            for name in book.namelist():
                tidied.writestr(name, changed.get(name) or book.read(name))
    copy.seek(0)
    return copy
