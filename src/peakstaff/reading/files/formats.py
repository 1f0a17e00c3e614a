"""Every kind of file as cells of text, so that one set of parsers serves them all."""

import datetime
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from peakstaff.errors import InputError, suggest
from peakstaff.model.arrays import Ints
from peakstaff.reading.files.cells import spread_sample
from peakstaff.reading.files.delimited import HEAD_ROWS, DelimitedFile
from peakstaff.reading.files.limits import check_limit
from peakstaff.reading.files.stray_cells import opened_without_strays
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.questions import Question, either

# A stored 1.234 is written 1.2340, which nobody could take for a thousand and more.
_THREE_DECIMALS = r"^(\d+\.\d{3})$"


class TextCells(Protocol):
    """A file of any format, opened as rows and columns of text. No row is yet taken for the header."""

    format: str
    head: list[list[str]]  # the first rows, from the very top
    usual_decimal: str | None  # the decimal mark that the format implies

    def load(self, skip: int, wanted: list[int]) -> tuple[list[pa.ChunkedArray], Ints]:
        """The wanted columns below the first `skip` rows, and the number of each row."""

    def batches(self, skip: int) -> Iterator[list[pa.Array]]:
        """Every column below those rows, a part at a time and in any order, so that a huge file can be looked over."""


class InMemory:
    """A table that is held whole. `numbers` are those that its rows have in the file."""

    def __init__(self, format: str, columns: list[pa.Array], numbers: Ints, usual_decimal: str | None = None) -> None:
        self.format, self.usual_decimal = format, usual_decimal
        self._columns, self._numbers = columns, numbers
        self.head = list(map(list, zip(*(column[:HEAD_ROWS].to_pylist() for column in columns), strict=True)))

    def load(self, skip: int, wanted: list[int]) -> tuple[list[pa.ChunkedArray], Ints]:
        return [pa.chunked_array([self._columns[place][skip:]]) for place in wanted], self._numbers[skip:]

    def batches(self, skip: int) -> Iterator[list[pa.Array]]:
        yield [column[skip:] for column in self._columns]


def rearranged(source: TextCells, layout: str, columns: list[pa.Array], numbers: Ints) -> TextCells:
    return InMemory(f"{source.format}, {layout}", columns, numbers, source.usual_decimal)


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else re.sub(_THREE_DECIMALS, r"\g<1>0", repr(cell))
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return str(cell)


def _has_data(sheet: CalamineSheet) -> bool:
    """Unlike a cover or a page of notes, data has several rows with cells that are mostly digits."""
    rows = sheet.to_python(nrows=HEAD_ROWS) if sheet.height else []
    return sum(any(re.fullmatch(r"\d[\W\d]*\w?[\W\d]*", _cell_text(cell)) for cell in row) for row in rows) > 2


def _sheet_name(path: Path, book: CalamineWorkbook, sheet: str | None, questions: list[Question]) -> str:
    if sheet is not None:
        names = [name for name in book.sheet_names if name.strip().lower() == sheet.strip().lower()]
        if not names:
            raise InputError(f"{path} has no `sheet` '{sheet}': {suggest(sheet, book.sheet_names)}")
        return names[0]
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    names = [name for name in visible if _has_data(book.get_sheet_by_name(name))] or visible[:1]
    if not names:
        raise InputError(f"{path} has no visible sheet: set `sheet`")
    if len(names) > 1:
        text = f"{path} has several sheets: set `sheet` to one of: {', '.join(names)}"
        questions.append(Question(text, either("sheet", *names)))
    return names[0]


def _read_sheet(path: Path, sheet: str | None, questions: list[Question]) -> TextCells:
    """Of an Excel or OpenDocument file."""
    check_limit(path, "bytes in a workbook", path.stat().st_size, "save the sheet as CSV")
    with opened_without_strays(path) as file:
        book = CalamineWorkbook.from_filelike(file)
    name = _sheet_name(path, book, sheet, questions)
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    empty = pa.repeat("", len(rows))
    columns = [
        empty if cells.count("") == len(rows) else pa.array(map(_cell_text, cells), pa.string())
        for cells in zip(*rows, strict=True)
    ]
    return InMemory(f"workbook, sheet '{name}'", columns, np.arange(len(rows)) + 1)


def _array_text(array: pa.Array) -> pa.Array:
    if pa.types.is_duration(array.type):
        seconds = pa.array(array.to_numpy(zero_copy_only=False) / np.timedelta64(1, "s"), from_pandas=True)
        return pc.binary_join_element_wise(_array_text(seconds), " s", "")
    if pa.types.is_nested(array.type):
        return pa.nulls(len(array), pa.string())
    if pa.types.is_floating(array.type) or pa.types.is_decimal(array.type):
        return pc.replace_substring_regex(array.cast(pa.string()), _THREE_DECIMALS, r"\10")
    return array.cast(pa.string())


class ParquetFile:
    format = "Parquet"
    usual_decimal: str | None = None

    def __init__(self, path: Path) -> None:
        self.file = pyarrow.parquet.ParquetFile(path)
        check_limit(path, "rows", self.file.metadata.num_rows)
        self.names = self.file.schema_arrow.names
        first = next(self.file.iter_batches(HEAD_ROWS), None)
        columns = [_array_text(column).fill_null("").to_pylist() for column in first.columns] if first else []
        self.head = [self.names, *map(list, zip(*columns, strict=True))]

    def load(self, skip: int, wanted: list[int]) -> tuple[list[pa.ChunkedArray], Ints]:
        columns = []
        for index in wanted:
            batches = self.file.iter_batches(1 << 18, columns=[self.names[index]])
            chunks = [_array_text(batch.column(0)) for batch in batches]
            columns.append(pa.chunked_array(chunks, pa.string())[max(skip - 1, 0) :])
        return columns, np.arange(max(skip, 1), self.file.metadata.num_rows + 1) + 1

    def batches(self, skip: int) -> Iterator[list[pa.Array]]:
        for batch in self.file.iter_batches(1 << 18):
            filled = [column.drop_null() for column in batch.columns]
            yield [_array_text(spread_sample(column)) for column in filled]


def open_source(path: Path, options: ReadOptions, questions: list[Question]) -> TextCells:
    """Tell the format from the first bytes, because exports often carry the wrong extension."""
    try:
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == b"PAR1":
            return ParquetFile(path)
        if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
            return _read_sheet(path, options.sheet, questions)
        return DelimitedFile(path, options.encoding)
    except (pa.ArrowException, CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged, locked or not a table ({error}): save it again") from None
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror or error}") from None
