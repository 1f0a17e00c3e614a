"""Deciding which column is which: as the user said, by its name, or by what it holds."""

from collections.abc import Sequence

from peakstaff.errors import InputError
from peakstaff.reading.export import names_in
from peakstaff.reading.patterns import CLOCK, DATE, NUMBER, RANGE, WORDS
from peakstaff.reading.table import Table
from peakstaff.reading.vocabulary import SERVICE_TIMES, quantity_of, rank, says_average

_TIMED = rf"{CLOCK}|(?i:\d ?[ap]m\b)"
_HALF_OF_DAY = r"(?i)^[ap]\.? ?m\.?$"


def given_columns(table: Table, role: str) -> list[str] | None:
    """Those that the config names for a role, or None if it leaves the role open."""
    given = getattr(table.options.columns, role)
    return None if given is None else [table.named(name, f"columns.{role}") for name in names_in(given)]


def reserve_given_columns(table: Table) -> None:
    """A column that the config names can have no other role."""
    for role in vars(table.options.columns):
        table.explained.update(given_columns(table, role) or ())


def choose(table: Table, role: str, candidates: Sequence[str]) -> str | None:
    """Give a role to its one candidate, if it has any. With several, ask."""
    if len(candidates) > 1:
        text = f"the {role} could be in any of the columns {', '.join(map(repr, candidates))}: set `columns.{role}`"
        choices = [*candidates] if role == "time" else [*candidates, "none"]
        table.ask(text, [{f"columns.{role}": name} for name in choices])
    if candidates:
        table.use(role, candidates[0])
    return candidates[0] if candidates else None


def require(table: Table, role: str, meaning: str, candidates: Sequence[str]) -> str:
    """The column that has a role. If none has, ask which of the candidates it is."""
    if role not in table.account.columns:
        text = f"no column was recognised as {meaning}"
        if not candidates:
            raise InputError(f"{table.path}: {text}: set `columns.{role}` to one of: {', '.join(table.names)}")
        table.ask(f"{text}: set `columns.{role}`", [{f"columns.{role}": name} for name in candidates])
        table.use(role, candidates[0])
    return table.account.columns[role]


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


def _is_duration(table: Table, name: str) -> bool:
    quantity = quantity_of(name)
    if quantity is None or (table.holds(name, DATE) and not table.holds(name, " days? ")):
        return False
    return (
        quantity in SERVICE_TIMES
        or says_average(name)
        or rank(name, "wait") is not None
        or table.holds(name, r"^0?0?:")
    )


def spare_times(table: Table) -> list[str]:
    """The columns without a role that hold times, and whose headings do not make them durations."""
    timed = [name for name in table.spare() if table.holds(name, _TIMED) or table.holds(name, RANGE)]
    stamps = [name for name in timed if rank(name, "answer") is not None or rank(name, "end") is not None]
    return [name for name in timed if name in stamps or not _is_duration(table, name)]


def _time_candidates(table: Table) -> list[str]:
    named = by_name(table, "time", [name for name in table.spare() if not table.holds(name, WORDS)])
    if named:
        return [name for name in named if table.holds(name, _TIMED)] or named
    later = [name for name in table.spare(r"\d") if rank(name, "end") is not None]
    starts = [name for name in spare_times(table) if name not in later and rank(name, "answer") is None]
    only_dates = by_name(table, "date")[:1] if len(starts) > 1 else []
    dated = [name for name in starts if name not in only_dates]  # a spreadsheet writes a date with 00:00:00
    return dated or starts or later or spare_times(table) or by_name(table, "date")[:1]


def _find_date(table: Table) -> None:
    dates, named = table.spare(DATE), by_name(table, "date")
    parts = {role: by_name(table, role, table.spare()) for role in ("year", "month", "day")}
    if not dates and all(len(names) == 1 for names in parts.values()) and table.holds(parts["day"][0], NUMBER):
        table.use("year", *parts["year"])
        table.use("month", *parts["month"])
        table.use("date", *parts["day"])
    else:
        choose(table, "date", [name for name in named if name in dates] or dates or named)


def find_time_columns(table: Table) -> None:
    """Gives the role `time`, and where the file has them apart, `date`, `year`, `month`, `minute` and `am/pm`."""
    reserve_given_columns(table)
    choose(table, "time", given_columns(table, "time") or _time_candidates(table))
    time = require(table, "time", "the time", table.spare(r"\d"))
    date = given_columns(table, "date")
    if date is not None:
        choose(table, "date", date)
    elif not table.holds(time, DATE):
        _find_date(table)
    if table.holds(time, r"^\d\d?$") and (minutes := by_name(table, "minute", table.spare(r"^\d\d?$"))):
        table.use("minute", minutes[0])
    if (halves := table.spare(_HALF_OF_DAY)) and not table.holds(time, r"(?i)[ap]\.?m\.?$"):
        table.use("am/pm", halves[0])
    for name in table.account.columns.values():
        table.require_in_every_file(name)
