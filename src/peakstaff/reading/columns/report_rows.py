"""The rows of an interval report, and the way to try a column that the plan can do without."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import DAY
from peakstaff.reading.columns.report_headings import kind_of
from peakstaff.reading.columns.roles import given_columns
from peakstaff.reading.files.table import Table

Value = TypeVar("Value")
_ENOUGH = 0.9  # of an interval's calls, for a mean over its rows to stand for it


class Doubt(InputError):
    """What is wrong with a column, worded to follow its name."""


@dataclass(frozen=True, eq=False)
class ReportRows:
    """One entry for each of the table's rows."""

    counts: Floats
    served: Floats  # the counts themselves, if the file does not say
    handle_times: Floats | None
    labels: Ints  # equal for the rows of one queue
    cells: Ints  # the place of its interval among days by slots
    shape: tuple[int, int]

    @property
    def slot(self) -> int:
        return DAY // self.shape[1]

    def sums(self, values: Floats) -> Floats:
        """Days by slots. An interval without a row has 0."""
        return np.bincount(self.cells, values, self.shape[0] * self.shape[1]).reshape(self.shape).astype(float)

    def means(self, values: Floats, weights: Floats) -> Floats:
        """Days by slots. NaN where there is no weight, or where rows with much of it have no value."""
        weights = np.nan_to_num(weights)
        known = self.sums(np.where(np.isnan(values), 0.0, weights))
        with np.errstate(invalid="ignore"):
            means = self.sums(weights * np.nan_to_num(values)) / known
        return np.where(known >= _ENOUGH * self.sums(weights), means, np.nan)


def headed_as(table: Table, kind: str) -> list[str]:
    """The columns of figures with that kind of heading and no other role, except as one part of the count."""
    taken = {
        name for role, names in table.account.columns.items() if role != "count" or len(names) == 1 for name in names
    }
    for role in vars(table.options.columns).keys() - {"count"}:
        taken.update(given_columns(table, role) or ())
    fitting = [name for name in table.names if name not in taken and kind_of(name) == kind]
    return [name for name in fitting if table.holds(name, r"^(PT)?[-+:.,]?\d")]


def _attempt(table: Table, name: str, read: Callable[[str], Value]) -> tuple[Value | None, str]:
    """The value, or else why there is none. A failed attempt leaves no question or note behind."""
    asked, noted = len(table.questions), len(table.account.findings)
    try:
        value = read(name)
        if not table.questions[asked:]:
            return value, ""
        trouble = table.questions[asked].text
    except InputError as error:
        trouble = f"it {error}" if isinstance(error, Doubt) else str(error)
    del table.questions[asked:], table.account.findings[noted:]
    for export in table.exports:
        trouble = trouble.replace(export.name, Path(export.name).name)
    return None, trouble


def optional_column(table: Table, role: str, candidates: Sequence[str], read: Callable[[str], Value]) -> Value | None:
    """Read the column that the config names for a role, or else its one candidate.

    Trouble with a candidate costs only a note. With a named column it is an error, except that a config that names a
    `wait` gets a warning: such a config is valid whatever the column holds.
    """
    given = given_columns(table, role)
    names = list(candidates) if given is None else given
    if len(names) > 1:
        table.note("report_columns_tie", columns=names, key=role)
    if len(names) != 1:
        return None
    if given and role != "wait":
        try:
            if not table.samples[names[0]]:
                raise Doubt("is empty")
            value: Value | None = read(names[0])
        except Doubt as doubt:
            raise InputError(f"{table.path}: column '{names[0]}' {doubt}: check `columns.{role}`") from None
    else:
        value, trouble = _attempt(table, names[0], read)
        if trouble and given:
            table.warn("report_column_left_out", column=names[0], key=role, trouble=trouble)
        elif trouble:
            table.note("report_column_left_out", column=names[0], key=role, trouble=trouble)
        if trouble:
            return None
    table.use(role, names[0])
    return value
