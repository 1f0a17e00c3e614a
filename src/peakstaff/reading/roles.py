"""Deciding which column is which: as the user said, by its name, or by what it holds."""

import re
from collections.abc import Sequence

from peakstaff.errors import InputError
from peakstaff.reading.table import Table
from peakstaff.reading.vocabulary import rank

DATE = (
    r"^(?!1899|1900).*"  # spreadsheets put those years before a bare time
    r"(\d[-/.]\d\d?[-/.]\d|\d[-/. ]*[^\W\d]{3,9}\.?[-/, ]+\d\d|[^\W\d]{3,9}\.? \d\d?\w*,? \d{4})"
)
CLOCK = r"\d:\d\d"
NUMBER = r"^[-+]?[\d.,' ]+([eE][-+]?\d+)?$"


def holds(table: Table, name: str, pattern: str) -> bool:
    """Whether most of a column's first cells fit a pattern."""
    cells = [cell for cell in table.header.sample[name] if cell]
    return 2 * sum(bool(re.search(pattern, cell)) for cell in cells) > len(cells)


def unclaimed(table: Table, pattern: str) -> list[str]:
    """The columns without a role that hold values of some kind."""
    taken = table.account.columns.values()
    return [name for name in table.header.names if name not in taken and holds(table, name, pattern)]


def claim(table: Table, role: str, candidates: list[str]) -> None:
    """Give a role to its one candidate, if it has any."""
    if len(candidates) > 1:
        raise InputError(
            f"{table.path}: the {role} could be in any of the columns {', '.join(map(repr, candidates))}: "
            f"set `columns.{role}` to one of them" + ("" if role == "time" else ", or to none")
        )
    if candidates:
        table.account.columns[role] = candidates[0]


def require(table: Table, role: str, meaning: str) -> str:
    if role not in table.account.columns:
        raise InputError(
            f"{table.path}: no column was recognised as {meaning}: "
            f"set `columns.{role}` to one of: {', '.join(table.header.names)}"
        )
    return table.account.columns[role]


def _by_name(table: Table, role: str) -> list[str]:
    taken = table.account.columns.values()
    ranks = {name: rank(name, role) for name in table.header.names if name not in taken}
    if role in ("time", "count", "duration", "wait"):  # `Service` or `Customer` may well hold words
        ranks = {name: place for name, place in ranks.items() if not holds(table, name, r"^[^\W\d]{3}\D*$")}
    if role == "count":
        ranks = {name: place for name, place in ranks.items() if not holds(table, name, f"{CLOCK}|{DATE}")}
    best = min((place for place in ranks.values() if place is not None), default=None)
    return [name for name, place in ranks.items() if place is not None and place == best]


def find_columns(table: Table, roles: Sequence[str]) -> dict[str, str]:
    """The column for each of these roles that has one. Earlier roles choose first."""
    found = table.account.columns
    given = {role: getattr(table.options.columns, role) for role in roles}
    for role, name in given.items():
        if name is not None and name.lower() != "none":
            found[role] = table.named(name, f"columns.{role}")
    for role in roles:
        if given[role] is None and role != "date":
            claim(table, role, _by_name(table, role))
    if "time" not in roles:
        return found
    if "time" not in found:
        clocks = unclaimed(table, CLOCK)
        claim(table, "time", clocks or _by_name(table, "date")[:1])
    time = require(table, "time", "the time")
    if given["date"] is None and not holds(table, time, DATE):
        dates = unclaimed(table, DATE)
        named = _by_name(table, "date")
        claim(table, "date", [name for name in named if name in dates] or dates or named)
    return found
