"""A file as named columns of text, which remembers each row's number and why any row was dropped."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from peakstaff.errors import InputError, suggest
from peakstaff.model.arrays import Flags
from peakstaff.reading.account import Account, Dropped
from peakstaff.reading.header import find_header
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.sources import open_source
from peakstaff.reading.vocabulary import squash

_CHUNK = 1 << 18  # rows
_NOTHING = ("nan", "NaN", "NaT", "na", "n/a", "n.a.", "null", "none", "-", "--", "–", "—")
_SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#num!")
_EMPTY = pa.array(
    [spelling for word in (*_NOTHING, *_SPREADSHEET_ERRORS) for spelling in (word, word.upper(), word.title())]
)
_TOTAL = r"(?i)\b((sub)?totals?|sum|summe|summary|gesamt|totaal|totale|average|avg|mean|overall)\b"
_REMARK = r"^[^\d:]+$|^[#*]|^\pL{4,}:? \pL{2,}|^\pL+: |^Page "  # alone in the first cell of a row


def _tidy(cells: pa.Array) -> pa.Array:
    """Cells without padding, in plain characters, and with every way of writing "nothing" made empty."""
    cells = cells.fill_null("")
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = pc.replace_substring(pc.utf8_normalize(cells, "NFKC"), "−", "-")
    cells = pc.utf8_trim(cells, " \t\r\n\"'\ufeff\u200b\x1a")
    return pc.if_else(pc.is_in(cells, _EMPTY), "", cells)


def _chunks(column: pa.ChunkedArray) -> Iterator[pa.Array]:
    """Pieces small enough that a parser's working copies take little memory."""
    for chunk in column.chunks:
        yield from (chunk[start : start + _CHUNK] for start in range(0, len(chunk), _CHUNK))


def per_distinct(column: pa.ChunkedArray, parse: Callable[[pa.Array], NDArray]) -> NDArray:
    """Apply a parser a chunk at a time, to each distinct cell once."""
    parts = []
    for chunk in column.chunks or [pa.array([], pa.string())]:
        encoded = chunk.dictionary_encode()
        parts.append(np.asarray(parse(encoded.dictionary))[encoded.indices.to_numpy()])
    return np.concatenate(parts)


def matches(column: pa.ChunkedArray | pa.Array, pattern: str) -> Flags:
    return np.asarray(pc.match_substring_regex(column, pattern), dtype=bool)


class Table:
    """Opening reads only the first rows. `load` then fetches the columns that turn out to matter."""

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self.source = open_source(path, options)
        if not any(cell.strip() for row in self.source.head for cell in row):
            raise InputError(f"{path} is empty")
        self.header = find_header(self.source.head, [name for name in astuple(options.columns) if name])
        if not any(map(any, self.header.sample.values())):
            raise InputError(f"{path} has no rows below its header")
        self.account = Account(path.name, self.source.format)
        self.columns: dict[str, pa.ChunkedArray] = {}
        self.rows = np.zeros(0, np.int64)

    def named(self, name: str, key: str) -> str:
        """The file's own spelling of a column name that the user gave under `key`."""
        names = self.header.names
        found = [own for own in names if own == name] or [own for own in names if squash(own) == squash(name)]
        if len(found) != 1:
            garbled = "; if names look garbled, set `encoding`" if not "".join(names).isascii() else ""
            raise InputError(f"{self.path} has no column '{name}' (`{key}`): {suggest(name, names)}{garbled}")
        return found[0]

    def load(self, names: Iterable[str]) -> None:
        """Fetch these columns, and the first in use, which is where a total is labelled."""
        first = next(name for name, cells in self.header.sample.items() if any(cells))
        wanted = list(dict.fromkeys([first, *names]))
        columns, self.rows = self.source.load(self.header.rows, [self.header.names.index(n) for n in wanted])
        for name in wanted:
            self.columns[name] = pa.chunked_array(map(_tidy, _chunks(columns.pop(0))), pa.string())
            pa.default_memory_pool().release_unused()
        self.account.rows = len(self.rows)

    def blank(self, name: str) -> Flags:
        return np.asarray(pc.equal(self.columns[name], ""), dtype=bool)

    def drop_furniture(self, key: str) -> None:
        """Drop blank rows, totals, repeated headers and footnotes. Data has digits in the `key` column."""
        filled = sum((~self.blank(name)).astype(np.int8) for name in self.columns)
        first = next(iter(self.columns.values()))
        totals = matches(first, r"(?i)^(grand |sub)?totals?:?$")
        totals = totals & ~totals.all()  # unless that is the name of the one queue in the file
        valueless = ~matches(self.columns[key], r"\d")
        for name, column in self.columns.items():
            if name in (key, self.account.columns.get("date")):
                totals |= matches(column, _TOTAL)
            elif valueless.any():
                totals |= matches(column, _TOTAL) & valueless
        alone = np.asarray(filled == 1)
        reasons = {
            "blank": np.asarray(filled == 0),
            "a total": totals,
            "the header again": np.asarray(pc.equal(self.columns[key], key), dtype=bool),
            "a note": alone & matches(first, _REMARK) if alone.any() else alone,
        }
        gone = np.zeros(len(self.rows), bool)
        for reason, rows in reasons.items():
            self._record(rows & ~gone, reason)
            gone |= rows
        self._remove(gone, "blanks, totals and notes")

    def drop(self, unwanted: Flags, reason: str) -> Flags:
        """Drop rows for a reason. Returns which were kept, for arrays already parsed."""
        self._record(unwanted, reason)
        self._remove(unwanted, reason)
        return ~unwanted

    def _record(self, unwanted: Flags, reason: str) -> None:
        if unwanted.any():
            self.account.dropped.append(Dropped(reason, int(unwanted.sum()), int(self.rows[unwanted.argmax()])))

    def _remove(self, unwanted: Flags, reason: str) -> None:
        if unwanted.all():
            raise InputError(f"{self.path} has no rows left after dropping: {reason}")
        if unwanted.any():
            kept = pa.array(~unwanted)
            self.rows = self.rows[~unwanted]
            for name, column in self.columns.items():
                self.columns[name] = column.filter(kept)
            pa.default_memory_pool().release_unused()

    def refuse(self, wrong: Flags, name: str, problem: str) -> None:
        """Stop at the first wrong cell of a column, if there is one."""
        if wrong.any():
            index = int(wrong.argmax())
            cell = self.columns[name][index].as_py()[:60]
            shown = repr(cell) if cell else "the cell"
            raise InputError(f"{self.path}, row {self.rows[index]}, column '{name}': {shown} {problem}")

    def note(self, sentence: str) -> None:
        self.account.notes.append(sentence)
