"""Deciding which column is which: as the user said, by its name, or by what it holds."""

from collections.abc import Sequence

from peakstaff.errors import InputError
from peakstaff.reading.files.export import names_in
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import DATE, NUMBER
from peakstaff.reading.questions import either
from peakstaff.reading.vocabulary import Quantity, quantity_of, rank

MOST_CATEGORIES = 30


def given_columns(table: Table, role: str) -> list[str] | None:
    """Those that the config names for a role, or None if it leaves the role open."""
    given = getattr(table.options.columns, role)
    return None if given is None else [table.named(name, f"columns.{role}") for name in names_in(given)]


def reserve_given_columns(table: Table) -> None:
    """A column that the config names can have no other role, though the abandoned may still be a part of the count."""
    for role in vars(table.options.columns):
        names = given_columns(table, role) or ()
        table.explained.update(name for name in names if (role, quantity_of(name)) != ("abandoned", Quantity.ABANDONED))


def ask_which(table: Table, role: str, candidates: Sequence[str], choices: Sequence[str | list[str]]) -> None:
    text = f"the {role} could be in any of the columns {', '.join(map(repr, candidates))}: set `columns.{role}`"
    table.ask(text, either(f"columns.{role}", *choices))


def choose(table: Table, role: str, candidates: Sequence[str]) -> str | None:
    """Give a role to its one candidate, if it has any. With several, ask."""
    if not candidates:
        return None
    if len(candidates) > 1:
        ask_which(table, role, candidates, candidates if role == "time" else [*candidates, "none"])
    table.use(role, candidates[0])
    return candidates[0]


def require(table: Table, role: str, meaning: str, candidates: Sequence[str]) -> str:
    """The column that has a role. If none has, ask which of the candidates it is."""
    if role not in table.account.columns:
        text = f"no column was recognised as {meaning}"
        if not candidates:
            raise InputError(f"{table.path}: {text}: set `columns.{role}` to one of: {', '.join(table.names)}")
        table.ask(f"{text}: set `columns.{role}`", either(f"columns.{role}", *candidates))
        table.use(role, candidates[0])
    return table.account.columns[role][0]


def by_name(table: Table, role: str, candidates: Sequence[str] | None = None) -> list[str]:
    """The spare columns whose headings fit a role best."""
    spare = [name for name in table.names if name not in table.explained] if candidates is None else candidates
    ranks = {name: rank(name, role) for name in spare}
    best = min((place for place in ranks.values() if place is not None), default=None)
    return [name for name, place in ranks.items() if place is not None and place == best]


def find_column(table: Table, role: str, candidates: Sequence[str] | None = None) -> str | None:
    """The column that the config names for a role, or else the one of the candidates whose heading says so."""
    given = given_columns(table, role)
    return choose(table, role, by_name(table, role, candidates) if given is None else given)


def numeric_columns(table: Table) -> list[str]:
    return [name for name in table.spare(NUMBER) if not table.holds(name, DATE)]


def categories(table: Table, pattern: str = ".") -> dict[str, list[str]]:
    """The spare columns with a few distinct values, unless the filter has already chosen among those."""
    chosen = table.filtered_columns()
    values = {name: sorted(set(table.samples[name])) for name in table.spare(pattern)}
    return {name: own for name, own in values.items() if len(own) <= MOST_CATEGORIES and name not in chosen}
