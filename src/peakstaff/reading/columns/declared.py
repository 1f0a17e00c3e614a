"""The columns of a file whose layout is known, and what the layout's rules say that each row means."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.reading.columns.parties import number_agents
from peakstaff.reading.columns.roles import ask_which, by_name, given_columns, require
from peakstaff.reading.columns.time_columns import find_time_columns
from peakstaff.reading.files.cells import codes_of, extracted, matches, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.layouts.layout import Layout, Patterns
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.values.numbers import to_floats

_KNOWN_ROLES = ("time", "id", "caller", "agent", "queue", "outcome", "wait", "duration", "length")
_LENGTH = r"^\d{1,4}([.,]\d+|(:\d\d)*| ?[hms].*)$"


def _with_roles_of_legs(table: Table, roles: dict[str, str]) -> dict[str, str]:
    """Under `layout: legs`, a column whose heading the layout does not know is looked for, or else asked for."""
    table.explained.update(name for role, name in roles.items() if role != "time")
    find_time_columns(table)
    roles, variety = roles | {"time": table.time}, {name: len(set(cells)) for name, cells in table.samples.items()}
    for role, pattern in (("duration", _LENGTH), ("wait", _LENGTH), ("agent", "."), ("outcome", r"^\D+$")):
        if role in roles or (given_columns(table, role) == [] and role in ("wait", "outcome")):
            continue
        candidates = sorted(table.spare(pattern), key=variety.__getitem__, reverse=role == "duration")
        if len(named := by_name(table, role, candidates)) == 1:
            table.use(role, roles.setdefault(role, named[0]))
        elif role in ("duration", "agent"):
            roles[role] = require(table, role, "the talk" if role == "duration" else "who was called", candidates)
        elif candidates:
            ask_which(table, role, candidates, [*candidates, "none"])
    return roles


def adopt_layout(table: Table, layout: Layout) -> dict[str, str]:
    """Give the columns their roles, as if the config had. Returns the column that has each."""
    roles, options = (
        layout.roles_among(table.header.names, [name for name in table.names if not table.samples[name]]),
        table.options,
    )
    for export in table.exports:
        if export.layout != layout:
            raise InputError(
                f"{export.name} is not laid out as {table.exports[0].name} is: read them in separate plans"
            )
    if options.layout == "legs":
        roles = _with_roles_of_legs(table, roles)
    for role in ("id", "agent", "duration"):
        if role in roles and role not in layout.optional and not table.samples[roles[role]]:
            raise InputError(f"{table.path}: column '{roles[role]}' is empty: export it too, or set `layout: none`")
    table.options = replace(
        options,
        columns=replace(options.columns, time=roles["time"]),
        duration_unit=layout.duration_unit or options.duration_unit,
    )
    filled = {role: name for role, name in roles.items() if table.samples[name] or role == "time"}
    for role in [role for role in filled if role in _KNOWN_ROLES]:
        table.use(role, filled.pop(role))
    if further := [name for name in dict.fromkeys(filled.values()) if name not in table.explained]:
        table.use("further detail", *further)
    table.account.format += f", {layout.name}"
    return roles


class Declared:
    """The table must keep all its rows for as long as this is used."""

    def __init__(self, table: Table, layout: Layout, roles: dict[str, str]) -> None:
        self.table, self.layout, self.roles = table, layout, roles
        self._rules = np.full(len(table), len(layout.rules))  # for each row, the place of the first that fits
        for place, rule in reversed(list(enumerate(layout.rules))):
            fits = self.fit(rule.when)
            for role, pattern in rule.unless.items():
                fits &= ~self.fit({role: pattern})
            self._rules[fits] = place

    def fit(self, patterns: Patterns) -> Flags:
        """Which rows fit all the patterns. None does if the file lacks one of the roles."""
        rows = np.full(len(self.table), all(role in self.roles for role in patterns))
        for role, pattern in patterns.items() if rows.any() else ():
            rows &= per_distinct(self.column(role), partial(matches, pattern=f"(?i)^(?:{pattern})$"))
        return rows

    def means(self, *meanings: str) -> Flags:
        every = [*(rule.means for rule in self.layout.rules), "nothing"]
        return np.isin(every, meanings)[self._rules]

    def column(self, role: str) -> pa.ChunkedArray:
        """The cells that have a role, or empty ones if no column has it."""
        cells = pa.chunked_array([pa.repeat("", len(self.table))])
        return self.table.column(self.roles[role]) if role in self.roles else cells

    def taken(self, role: str) -> pa.ChunkedArray:
        """As `column`, but where a row's rule takes the role from another column, with that one's cell."""
        cells = self.column(role)
        for place, rule in enumerate(self.layout.rules):
            if role in rule.takes:
                cells = pc.if_else(self._rules == place, self.column(rule.takes[role]), cells)
        return cells

    def seconds(self, role: str) -> Floats:
        """NaN where a row has none. What rules take from other columns is a plain number of seconds, or nothing."""
        if role in self.roles:
            return read_durations(self.table, self.roles[role])
        return per_distinct(self.taken(role), to_floats)

    def _names(self, role: str, cells: pa.ChunkedArray) -> pa.ChunkedArray:
        if given_columns(self.table, role) == []:
            return pc.if_else(False, cells, "")
        return extracted(cells, self.layout.extract[role], cells) if role in self.layout.extract else cells

    def agents(self, cells: pa.ChunkedArray) -> Ints:
        return number_agents(self._names("agent", cells))

    def queues(self, cells: pa.ChunkedArray) -> tuple[Ints, list[str]]:
        codes, names = codes_of(self._names("queue", cells))
        return codes, names.to_pylist()
