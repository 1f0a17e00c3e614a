"""One or more files as named columns of text, which remembers where each row came from and why any was dropped."""

import copy
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.errors import InputError, suggest
from peakstaff.model.arrays import Flags, Ints
from peakstaff.model.notice import detail, warning
from peakstaff.reading.account import Account, Dropped
from peakstaff.reading.files.cells import SAMPLE, filled_sample, only_rows, tidied
from peakstaff.reading.files.delimited import DelimitedFile
from peakstaff.reading.files.export import Export
from peakstaff.reading.files.limits import check_limit
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.questions import Answer, Question
from peakstaff.reading.vocabulary import Quantity, squash

MOST_BROKEN = 0.02  # the share of a history's rows that may be unreadable


@lru_cache(maxsize=256)  # many rules ask the same of a column
def _most_fit(cells: tuple[str, ...], pattern: str) -> bool:
    fits, half = map(bool, map(re.compile(pattern).search, cells)), len(cells) // 2 + 1
    found = sum(itertools.islice(fits, half))
    return found == half or (found > 0 and found + sum(fits) >= half)


class Table:
    """Opening only samples the columns. `load` then fetches those that turn out to matter.

    Files are joined by the names of their columns, in whatever order those stand.
    """

    def __init__(self, exports: list[Export], options: ReadOptions, questions: list[Question]) -> None:
        self.options, self.questions = options, questions
        self.exports = [export for export in exports if not export.is_empty]
        if not self.exports:
            raise InputError(f"{exports[0].name} has no rows below its header")
        first, others = self.exports[0], len(self.exports) - 1
        self.path = f"{first.name} and {others} more" if others else first.name
        self.header, self.usual_decimal = first.header, first.source.usual_decimal
        self.layout = first.layout
        self.names: list[str] = []
        self.units: dict[str, str | None] = {}
        self.samples: dict[str, list[str]] = {}
        self._places = [self._join(export) for export in self.exports]
        self.samples = {
            name: cells[:: len(cells) // SAMPLE + 1] if len(cells) > 2 * SAMPLE else cells
            for name, cells in self.samples.items()
        }
        self.account = Account(Path(first.name).name + (f" and {others} more" if others else ""), first.source.format)
        self.explained: set[str] = set()  # columns that are used, or known not to matter
        self.quantities: dict[str, Quantity] = {}  # what the values show that a column measures
        self.columns: dict[str, pa.ChunkedArray] = {}
        self._row_numbers = self._file_ends = np.zeros(0, np.int64)
        self._kept: Ints = np.zeros(0, np.int64)  # the places, among all rows, of those not dropped
        self.may_lose_rows = False  # a history may, if they are broken and few
        self.broken: dict[str, Ints] = {}  # the places of unreadable cells, by column; of overlong rows, under ""
        self.short_rows: list[Ints] = []

    def _join(self, export: Export) -> dict[str, int]:
        """Where each of the table's columns is in this file."""
        places: dict[str, int] = {}
        for place, own in enumerate(export.header.names):
            alike = [name for name in self.names if squash(name) == squash(own) and name not in places]
            name = own if own in self.names or not alike else alike[0]
            if name not in self.names:
                self.names.append(name)
                self.units[name], self.samples[name] = export.header.units[own], []
            self.samples[name] += export.samples[own]
            places[name] = place
        return places

    def __len__(self) -> int:
        return len(self._kept)

    def named(self, name: str, key: str) -> str:
        """The file's own spelling of a column name that the user gave under `key`."""
        found = [own for own in self.names if own == name] or [own for own in self.names if squash(own) == squash(name)]
        if len(found) != 1:
            garbled = "; if names look garbled, set `encoding`" if not "".join(self.names).isascii() else ""
            raise InputError(f"{self.path} has no column '{name}' (`{key}`): {suggest(name, self.names)}{garbled}")
        return found[0]

    def holds(self, name: str, pattern: str) -> bool:
        """Whether most of a column's cells fit a pattern, leaving out the empty ones."""
        return _most_fit(tuple(self.samples[name]), pattern)

    def use(self, role: str, *names: str) -> None:
        """Give a role to a column, or to the sum of several."""
        self.account.columns[role] = names
        self.explained.update(names)

    def role(self, role: str) -> str | None:
        """The column that has it, or the first of those that add up."""
        return next(iter(self.account.columns.get(role, ())), None)

    @property
    def time(self) -> str:
        return self.account.columns["time"][0]

    def without_role(self) -> list[str]:
        used = {name for names in self.account.columns.values() for name in names}
        return [name for name in self.names if name not in used and self.samples[name]]

    def spare(self, pattern: str = ".") -> list[str]:
        """The columns without a role that hold values of some kind."""
        return [name for name in self.names if name not in self.explained and self.holds(name, pattern)]

    def filtered_columns(self) -> list[str]:
        rules = (self.options.filter.keep, *self.options.filter.drop)
        return [self.named(name, "filter") for rule in rules for name in rule]

    def require_in_every_file(self, *names: str) -> None:
        """Each file must have at least one of these columns."""
        for export, places in zip(self.exports, self._places, strict=True):
            if not any(name in places for name in names):
                raise InputError(
                    f"{export.name} has no column '{names[0]}', which the other files have: give it the same heading"
                )

    def _fetch(self, export: Export, places: list[int], rows_before: int) -> tuple[list[pa.ChunkedArray], Ints]:
        """Some of a file's columns. The first time, note which of its rows have too many cells or too few."""
        source = export.source
        if not (self.may_lose_rows and isinstance(source, DelimitedFile)):
            return source.load(export.header.rows, places)
        source.is_strict = False
        columns, rows = source.load(export.header.rows, places)
        if not self.account.rows:
            self.short_rows.append(rows_before + np.searchsorted(rows, list(source.short_rows)))
            if source.long_rows and not export.layout:
                if len(source.long_rows) > MOST_BROKEN * len(rows):
                    raise InputError(source.long_rows[min(source.long_rows)])
                own = rows_before + np.searchsorted(rows, list(source.long_rows))
                self.broken[""] = np.append(self.broken.get("", own[:0]), own)
        return columns, rows

    def load(self, names: Iterable[str]) -> None:
        """Fetch those of these columns that are not here yet, less the rows already dropped."""
        wanted = [name for name in dict.fromkeys(names) if name not in self.columns]
        if not wanted:
            return
        chunks: dict[str, list[pa.Array]] = {name: [] for name in wanted}
        numbers: list[Ints] = []
        for export, places in zip(self.exports, self._places, strict=True):
            present = [name for name in wanted if name in places]
            columns, rows = self._fetch(export, [places[name] for name in present] or [0], sum(map(len, numbers)))
            numbers.append(rows.astype(np.int32))
            check_limit(self.path, "rows", sum(map(len, numbers)))
            for name in wanted:
                chunks[name] += tidied(columns.pop(0)).chunks if name in present else [pa.repeat("", len(rows))]
                pa.default_memory_pool().release_unused()
        if not self.account.rows:
            self._row_numbers, self._file_ends = np.concatenate(numbers), np.cumsum(list(map(len, numbers)))
            self._kept = np.arange(len(self._row_numbers), dtype=np.int32)
            self.account.rows = len(self)
        kept = np.zeros(len(self._row_numbers), bool)
        kept[self._kept] = True
        for name in wanted:
            column = pa.chunked_array(chunks.pop(name), pa.string())
            self.columns[name] = only_rows(column, kept)

    def column(self, name: str) -> pa.ChunkedArray:
        self.load([name])
        return self.columns[name]

    def trial(self, names: Iterable[str], most: int = SAMPLE) -> tuple["Table", Flags]:
        """A copy to try readings on, with these columns and rows from top to bottom, and which rows those are."""
        self.load(names)
        rows, trial = np.zeros(len(self), bool), copy.copy(self)
        rows[np.linspace(0, len(self) - 1, min(len(self), most)).round().astype(np.int64)] = True
        trial.columns = {name: only_rows(column, rows) for name, column in self.columns.items()}
        trial.account, trial.explained = copy.deepcopy(self.account), set(self.explained)
        trial._kept, trial.questions, trial.broken = self._kept[rows], [], {}
        return trial, rows

    def add_column(self, name: str, cells: pa.ChunkedArray) -> str:
        """One that is worked out from others."""
        self.columns[name], self.units[name] = cells, None
        self.samples[name] = [cell for chunk in cells.chunks for cell in filled_sample(chunk)]
        return name

    def release(self, *names: str) -> None:
        """Free the memory of columns that have been parsed. They would be fetched again if needed."""
        for name in names:
            self.columns.pop(name, None)
        pa.default_memory_pool().release_unused()

    def blank(self, name: str) -> Flags:
        return np.asarray(pc.equal(self.column(name), ""), dtype=bool)

    @property
    def files(self) -> Ints:
        """For each row, the place of its file in `exports`."""
        return np.searchsorted(self._file_ends, self._kept, side="right")

    def among(self, places: Sequence[Ints]) -> Flags:
        """Which rows are in any of these lists of places, as `broken` and `short_rows` hold them."""
        marked = np.zeros(len(self._row_numbers), bool)
        for own in places:
            marked[own] = True
        return marked[self._kept]

    def origin(self, index: int | np.integer) -> tuple[str, int]:
        """A row's file, and its number there."""
        place = self._kept[index]
        export = self.exports[int(np.searchsorted(self._file_ends, place, side="right"))]
        return export.name, int(self._row_numbers[place])

    def drop(self, unwanted: Flags, reason: str) -> Flags:
        """Drop rows for a reason. Returns which were kept, for arrays already parsed."""
        if unwanted.all():
            raise InputError(f"{self.path} has no rows left after dropping: {reason}")
        if unwanted.any():
            file, row = self.origin(int(unwanted.argmax()))
            shown = Path(file).name if len(self.exports) > 1 else ""
            self.account.dropped.append(Dropped(reason, int(unwanted.sum()), row, shown))
            self._kept = self._kept[~unwanted]
            for name, column in self.columns.items():
                self.columns[name] = only_rows(column, ~unwanted)
            pa.default_memory_pool().release_unused()
        return ~unwanted

    def drop_each(self, reasons: Mapping[str, Flags]) -> Flags:
        """As `drop`. A row that has several reasons is counted under the first."""
        kept = np.ones(len(self), bool)
        for reason, unwanted in reasons.items():
            kept[kept] = self.drop(unwanted[kept], reason)
        return kept

    def _about_cell(self, wrong: Flags, name: str, problem: str) -> str:
        index = int(wrong.argmax())
        file, row = self.origin(index)
        cell = self.column(name)[index].as_py()[:60]
        return f"{file}, row {row}, column '{name}': {repr(cell) if cell else 'the cell'} {problem}"

    def refuse(self, wrong: Flags, name: str, problem: str) -> None:
        """Stop at the first wrong cell of a column, if there is one."""
        if wrong.any():
            raise InputError(self._about_cell(wrong, name, problem))

    def reject(self, wrong: Flags, name: str, problem: str) -> None:
        """As `refuse`, unless the table may lose rows and these are few. Then they are noted as broken."""
        if not self.may_lose_rows or wrong.sum() > MOST_BROKEN * len(self):
            self.refuse(wrong, name, problem)
        elif wrong.any():
            self.broken[name] = np.append(self.broken.get(name, self._kept[:0]), self._kept[wrong])

    def ask(self, text: str, answers: Sequence[Answer]) -> None:
        """Reading goes on as if the first answer had been given, so that all the questions come at once."""
        self._add_question(Question(f"{self.path}: {text}", answers))

    def ask_about(self, doubtful: Flags, name: str, problem: str, answers: Sequence[Answer]) -> None:
        """The same, pointing at the first doubtful cell of a column, if there is one."""
        if doubtful.any():
            self._add_question(Question(self._about_cell(doubtful, name, problem), answers))

    def _add_question(self, question: Question) -> None:
        if not any(set(map(str, other.answers)) == set(map(str, question.answers)) for other in self.questions):
            self.questions.append(question)

    @contextmanager
    def dispensable(self, kind: str, applies: bool = True, **facts: Any) -> Iterator[list[str]]:
        """Trouble in this block costs only a warning of this kind. The list that it gives then holds the reason."""
        asked, roles = len(self.questions), dict(self.account.columns)
        trouble: list[str] = []
        try:
            yield trouble
        except InputError as error:
            if not applies:
                raise
            trouble.append(str(error))
        if applies and (trouble or self.questions[asked:]):
            trouble += [question.text for question in self.questions[asked:]]
            del self.questions[asked:]
            self.account.columns = roles
            path = self.exports[0].name
            self.warn(kind, trouble=trouble[0].replace(path, Path(path).name), **facts)

    def note(self, kind: str, /, **facts: Any) -> None:
        """`reports/wording/of_files.py` has the sentence for each kind."""
        if detail(kind, **facts) not in self.account.findings:
            self.account.findings.append(detail(kind, **facts))

    def warn(self, kind: str, /, **facts: Any) -> None:
        self.account.findings.append(warning(kind, **facts))
