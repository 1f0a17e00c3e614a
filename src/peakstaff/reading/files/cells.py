"""Columns of text: tidying, testing and parsing their cells."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from peakstaff.model.arrays import Flags, Ints

SAMPLE = 2000  # cells that stand for a column when its kind is judged
_CHUNK = 1 << 18  # rows
_NOTHING = ("nan", "NaN", "NaT", "na", "n/a", "n.a.", "null", "\\N", "none", "-", "--", "–", "—")
_FEWEST_CODES = 10  # like `LA` and `MA`, for `NA` to be one of them
_SPREADSHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#num!")
_EMPTY = pa.array(
    [spelling for word in (*_NOTHING, *_SPREADSHEET_ERRORS) for spelling in (word, word.upper(), word.title())]
)


def _says_nothing(cells: pa.Array) -> pa.Array:
    """Which cells are a way of writing "nothing". `NA` is not, among many such codes that are about as common."""
    nothing = pc.is_in(cells, _EMPTY)
    for word, alike in (("NA", "^[A-Z]{2}$"), ("na", "^[a-z]{2}$"), ("NAN", "^[A-Z]{3}$")):
        if often := pc.sum(pc.equal(cells.filter(nothing), word)).as_py():
            values, counts = cells.filter(pc.invert(nothing)).value_counts().flatten()
            of_codes = counts.to_numpy()[matches(values, alike)]
            if len(of_codes) >= _FEWEST_CODES and often <= 2 * of_codes.max():
                nothing = pc.and_(nothing, pc.not_equal(cells, word))
    return nothing


def _tidy(cells: pa.Array) -> pa.Array:
    """Cells without padding, in plain characters, and with every way of writing "nothing" made empty."""
    cells = cells.fill_null("")
    if not pc.all(pc.string_is_ascii(cells), min_count=0).as_py():
        cells = pc.replace_substring(pc.utf8_normalize(cells, "NFKC"), "−", "-")
    cells = pc.utf8_trim(cells, " \t\r\n\"'\ufeff\u200b\x1a")
    return pc.if_else(_says_nothing(cells), "", cells)


def _tidy_or_same(cells: pa.Array) -> pa.Array:
    """Most cells are tidy already, and a copy of a long column would double its memory."""
    tidy = _tidy(cells)
    return cells if tidy.equals(cells) else tidy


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


def tidied(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pa.chunked_array(map(_tidy_or_same, _chunks(column)), pa.string())


def only_rows(column: pa.ChunkedArray, kept: Flags) -> pa.ChunkedArray:
    """Copying only the chunks that lose a row."""
    flags = np.split(kept, np.cumsum([len(chunk) for chunk in column.chunks])[:-1].astype(np.int64))
    chunks = [chunk if own.all() else chunk.filter(own) for chunk, own in zip(column.chunks, flags, strict=False)]
    return pa.chunked_array(chunks, pa.string())


def matches_among(column: pa.ChunkedArray, pattern: str, rows: Flags) -> Flags:
    """As `matches`, but trying only these rows."""
    found = np.zeros(len(rows), bool)
    found[rows] = matches(only_rows(column, rows), pattern)
    return found


def spread_sample(cells: pa.Array) -> pa.Array:
    """Evenly from the first cell to the last."""
    return cells if len(cells) <= SAMPLE else cells.take(np.linspace(0, len(cells) - 1, SAMPLE).astype(np.int64))


def filled_sample(cells: pa.Array) -> list[str]:
    """Of the cells that hold something, however few those are."""
    filled = cells.filter(pc.and_(pc.not_equal(cells, ""), pc.invert(pc.is_in(cells, _EMPTY))))
    return [cell for cell in _tidy(spread_sample(filled)).to_pylist() if cell]


def rewritten(column: pa.ChunkedArray, rewrite: Callable[[str], str]) -> pa.ChunkedArray:
    """Each distinct cell passes through `rewrite` once."""
    encoded = [chunk.dictionary_encode() for chunk in column.chunks]
    parts = [pa.array(map(rewrite, each.dictionary.to_pylist()), pa.string()).take(each.indices) for each in encoded]
    return pa.chunked_array(parts, pa.string())


def fingerprints(column: pa.ChunkedArray) -> NDArray[np.uint64]:
    """Equal for equal cells, and in practice for no others."""
    parts = [pd.util.hash_array(chunk.to_numpy(zero_copy_only=False), categorize=False) for chunk in _chunks(column)]
    return np.concatenate([np.empty(0, np.uint64), *parts])


def codes_of(column: pa.ChunkedArray) -> tuple[Ints, pa.Array]:
    """For each cell, its place among the distinct ones that are not empty, or -1; and those."""
    distinct = column.unique()
    distinct = distinct.filter(pc.not_equal(distinct, ""))
    return pc.index_in(column, distinct).fill_null(-1).to_numpy().astype(np.int64), distinct


def extracted(column: pa.ChunkedArray, pattern: str, otherwise: pa.ChunkedArray | str) -> pa.ChunkedArray:
    """What the pattern's one named group holds, in each cell that it fits."""
    return pc.coalesce(pc.struct_field(pc.extract_regex(column, pattern), [0]), otherwise)


def last_filled(blank: Flags) -> Ints:
    """For each row, the place of the last that is not blank. Merged cells and pivot tables write a value only once."""
    return np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
