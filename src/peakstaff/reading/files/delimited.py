"""Text files: their encoding, their separator and their cells."""

import codecs
import contextlib
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from peakstaff.errors import InputError
from peakstaff.model.arrays import Ints
from peakstaff.reading.files.limits import check_limit

HEAD_ROWS = 300
_ONE_COLUMN = "\x1f"
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}  # ties go to the earlier
_MARKUP = r"(?i)\s*(<[!?a-z]|[{\[]\s*[\"{]|%PDF)"  # how HTML, XML, JSON and PDF start
_QUOTED = re.compile(r'(?<![^,;|\t\r\n]) *"[^"]*(?:""[^"]*)*"(?![^,;|\t\r\n])')  # a whole cell, whatever the separator
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _likely_encodings(start: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return [encoding]
    if start.count(0) > len(start) / 4:
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    # Digits and separators are alike in all code pages, so a wrong one can only garble words.
    return ["utf-8", "cp1252", "latin-1"]


def _split(text: str, separator: str) -> list[list[str]]:
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    return list(itertools.islice(rows, HEAD_ROWS))


def _layout(text: str) -> tuple[str, int]:
    """The separator that gives most rows one width, and that width."""
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    text = _QUOTED.sub(lambda cell: " ".join(cell[0].splitlines()), text)  # so that each line is a row
    lines = [line.strip() for line in text.splitlines()[:HEAD_ROWS]]
    numeric = [line for line in lines if re.search(r"\d", line)]
    layouts = []
    for separator in declared[1] if declared else _SEPARATORS:
        widths = Counter(len(row) for row in _split(text, separator) if len(row) > 1)
        layouts += [(rows, separator, width) for width, rows in widths.most_common(1)]
    rows, separator, width = max(layouts, key=lambda layout: layout[0], default=(0, _ONE_COLUMN, 1))
    decimal_commas = all(re.fullmatch(r"[\d.]+,\d+", line) for line in lines if "," in line)
    is_ragged = sum(line.count(separator) >= 4 for line in numeric) > 0.9 * len(numeric)  # as a log of events is
    if (rows < len(numeric) / 2 and not is_ragged) or (separator == "," and decimal_commas):
        return _ONE_COLUMN, 1
    return separator, width


def _interleave(column: pa.ChunkedArray, rows: Ints, extra: pa.Array, extra_rows: Ints) -> pa.ChunkedArray:
    """Put extra cells in their places by row number, copying only the chunks that receive any."""
    chunks, done, placed = [], 0, 0
    for chunk in filter(len, column.chunks):
        own = rows[done : done + len(chunk)]
        until = int(np.searchsorted(extra_rows, own[-1]))
        if until > placed:
            order = np.argsort(np.append(own, extra_rows[placed:until]))
            chunk = pa.concat_arrays([chunk, extra[placed:until]]).take(order)
        chunks.append(chunk)
        done, placed = done + len(own), until
    return pa.chunked_array([*chunks, extra[placed:]], pa.string())


class DelimitedFile:
    """CSV, TSV and their relatives."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        self.is_strict = True  # whether a row with too many cells is refused, or only noted
        self.long_rows: dict[int, str] = {}  # what is wrong with each, by its number
        self.short_rows: set[int] = set()
        with path.open("rb") as file:
            start = file.read(1 << 18)
        self._scan([encoding] if encoding else _likely_encodings(start))
        text = start.decode(self.encoding, errors="ignore").lstrip("\ufeff")
        if text.count("\0") > max(len(text) / 1000, 5) or re.match(_MARKUP, text):
            raise InputError(f"{path} is not a table that can be read: save it as CSV, Excel or Parquet")
        try:
            self.separator, self.width = _layout(text)
            self.head = _split(text, self.separator)
        except csv.Error as error:
            raise InputError(f"{path} cannot be split into cells ({error}): is a quote left open?") from None
        self.format = f"{self.encoding} text, {_SEPARATORS.get(self.separator, 'one column')}"
        self.usual_decimal = "." if self.separator == "," else None

    def _scan(self, encodings: list[str]) -> None:
        """Settle on the first encoding that fits the whole file, counting lines and quotes on the way."""
        for self.encoding in encodings:
            self.lines = self.quotes = 0
            try:
                with self.path.open(encoding=self.encoding) as file:
                    while block := file.read(1 << 22):
                        self.lines += block.count("\n")
                        self.quotes += block.count('"')
            except LookupError:
                raise InputError(f"encoding '{self.encoding}' is unknown: try utf-8 or cp1252") from None
            except UnicodeError:
                continue
            check_limit(self.path, "rows", self.lines - 1)
            return
        raise InputError(f"{self.path} is not {self.encoding} text: set `encoding` to the one it was saved in")

    def _options(self, wanted: Iterable[int], uneven: dict[int, str]) -> tuple[Any, ...]:
        """For Arrow's reader. Rows that are shorter or longer than most go into `uneven`, by their numbers."""

        def set_aside(row: pyarrow.csv.InvalidRow) -> str:
            uneven[row.number] = row.text
            return "skip"

        names = [str(index) for index in range(self.width)]
        return (
            pyarrow.csv.ReadOptions(column_names=names, encoding=self.encoding, use_threads=False, block_size=1 << 23),
            pyarrow.csv.ParseOptions(
                delimiter=self.separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=[str(index) for index in wanted],
                include_missing_columns=True,
            ),
        )

    def batches(self, skip: int) -> Iterator[list[pa.Array]]:
        every = list(range(max(self.width, *map(len, self.head))))
        uneven: dict[int, str] = {}
        with (
            contextlib.suppress(pa.ArrowException),
            pyarrow.csv.open_csv(self.path, *self._options(every, uneven)) as file,
        ):
            for number, batch in enumerate(file):  # `load` says what is wrong with a file that cannot be split
                above = skip - sum(row <= skip for row in uneven) if number == 0 else 0
                yield [column.cast(pa.string())[above:] for column in batch.columns]
        texts = [text for row, text in uneven.items() if row > skip]
        rows = [next(iter(_split(text[:100_000], self.separator)), []) for text in texts[:: len(texts) // 2000 + 1]]
        yield [pa.array([row[index] if index < len(row) else "" for row in rows], pa.string()) for index in every]

    def load(self, skip: int, wanted: list[int]) -> tuple[list[pa.ChunkedArray], Ints]:
        """The wanted columns below the first `skip` rows, and the number of each row."""
        uneven: dict[int, str] = {}
        try:
            table = pyarrow.csv.read_csv(self.path, *self._options(wanted, uneven))
        except pa.ArrowException as error:
            raise InputError(f"{self.path} cannot be split into cells: is a quote left open?") from error
        total = len(table) + len(uneven)
        # Where every row has quotes, one that breaks off within them spoils only itself and the next.
        is_contained = not self.is_strict and self.quotes > 2 * self.lines
        if self.quotes % 2 and self.lines > total and not is_contained:
            raise InputError(f'{self.path}: a quote (") near row {total} is never closed: remove it')
        rows = np.delete(np.arange(1, total + 1), np.fromiter(uneven, np.int64) - 1)
        above = int(np.searchsorted(rows, skip, side="right"))
        columns = [column.cast(pa.string())[above:] for column in table.columns]
        rows = rows[above:]
        uneven = {row: text for row, text in uneven.items() if row > skip}
        del table  # so that each column's memory is freed as it is replaced
        if uneven:
            width = max([self.width, *map(len, self.head[:skip])])
            extra = pa.array([self._cells(row, text, width) for row, text in uneven.items()], pa.list_(pa.string()))
            extra_rows = np.fromiter(uneven, np.int64)
            for place, index in enumerate(wanted):
                cells = pc.list_slice(extra, index, index + 1, return_fixed_size_list=True).values
                columns[place] = _interleave(columns[place], rows, cells.fill_null(""), extra_rows)
            rows = np.insert(rows, np.searchsorted(rows, extra_rows), extra_rows)
        return columns, rows

    def _cells(self, row: int, text: str, width: int) -> list[str]:
        """The cells of a row that is shorter or longer than most."""
        cells = next(iter(_split(text[:100_000], self.separator)), []) if '"' in text else text.split(self.separator)
        if len(cells) < self.width:
            self.short_rows.add(row)
        elif "".join(cells[width:]).strip():
            self.long_rows[row] = (
                f"{self.path}, row {row} has {len(cells)} cells where the table has {width}: "
                f"put quotes round any value that contains '{self.separator}'"
            )
            if self.is_strict:
                raise InputError(self.long_rows[row])
        return cells
