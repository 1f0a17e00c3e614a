"""A planner's own staffing: a head count for each interval or shift, or a row for each person."""

import re

import numpy as np
import pandas as pd

from peakstaff.model.day import EVERY_DAY
from peakstaff.model.roster import SHIFT_COLUMNS, Roster
from peakstaff.model.week import DAY, WEEKDAYS
from peakstaff.reading.account import Account
from peakstaff.reading.columns.evidence import counts_rows
from peakstaff.reading.columns.roles import by_name, categories, choose, given_columns, numeric_columns
from peakstaff.reading.columns.time_columns import time_columns
from peakstaff.reading.files.cells import fingerprints, matches
from peakstaff.reading.files.opening import Paths, opened
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.breaks import find_breaks, less_breaks
from peakstaff.reading.kinds.logins import login_columns, roster_of_logins
from peakstaff.reading.kinds.timetable import in_table, load_staffing, read_timetable, settle_repeats, until_next
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.values.durations import read_durations
from peakstaff.reading.values.numbers import read_numbers, rough_numbers
from peakstaff.reading.vocabulary import rank, says_people, squash

_ONE_PERSON = (
    "(agent|advis[eo]r|emp(loyee)?|person(al|nel)?|nurse|operator|staff(member)?|worker|user|payroll|badge|login"
    "|ext(ension)?|mitarbeiter|first|last|full|sur)?(id|no|nr|num|number|nummer|name|code)?"
)
_NO_HEAD_COUNT = r"(?i)break|lunch|pause|^(team|week|grade|shift)$"
_ABSENT = r"(?i)\b(off|leave|holiday|vacation|sick(ness)?|absen(t|ce)|pto)\b"
_LENGTH = "(shift|paid|work(ed|ing)?|total)?(hours|hrs|length|duration)(h|hours|hrs|min|minutes)?"
_DAY_OFF = r"(?i)^(off|rest|leave|holiday|vacation|sick|x)$"


def _overlapping(rows: pd.DataFrame, by: list[str]) -> bool:
    """Whether any two rows that are alike in these columns are on duty at once. Rows are in order of start."""
    latest_end = rows.assign(end=rows["end"].fillna(rows["start"] + 1)).groupby(by)["end"].cummax()
    earlier_end = latest_end.groupby([rows[name].to_numpy() for name in by]).shift()
    return bool((rows["start"].to_numpy() < earlier_end.to_numpy()).any())


def _names_people(table: Table, rows: pd.DataFrame, name: str) -> bool | None:
    """Whether a column of numbers says who, not how many. None if it could be either."""
    values = rough_numbers(table, name)
    distinct = np.unique(values[np.isfinite(values)])
    heading = squash(name)
    if "#" in name and heading.endswith("s"):
        return False
    if re.fullmatch(_ONE_PERSON, heading) and re.search("(id|code|name)$", heading):
        return True
    rows = rows.assign(who=values[rows.index.to_numpy()]).reset_index(drop=True)
    singular = bool(re.fullmatch(_ONE_PERSON, heading)) and heading not in ("staff", "number", "num", "no")
    if rows["end"].isna().all() or _overlapping(rows.drop_duplicates(), ["day", "who"]):
        return False  # nobody works two shifts at once
    consecutive = len(distinct) >= 3 and np.mean(np.diff(distinct) == 1) > 0.7
    if singular:
        return True if _overlapping(rows, ["day"]) or distinct[0] >= 100 or consecutive else None
    if distinct[0] >= 1000 and rank(name, "servers") != 0 and _overlapping(rows, ["day"]):
        return None
    return None if _overlapping(rows, ["day"]) and consecutive and distinct[0] >= 100 else False


def _find_head_count(table: Table, rows: pd.DataFrame) -> tuple[str, str] | None:
    """The role, `servers` or `people`, and the column. None if each row is one person."""
    given = {role: given_columns(table, role) for role in ("servers", "people")}
    for role, names in given.items():
        if names:
            return role, names[0]
    if [] in given.values() or (given_columns(table, "id") and "value" not in table.names):
        return None
    numeric = [name for name in numeric_columns(table) if not re.fullmatch(_LENGTH, squash(name))]
    numeric = [name for name in numeric if not re.search(_NO_HEAD_COUNT, name)]
    if _person_columns(table):  # the share of a full week that each works
        numeric = [name for name in numeric if squash(name) != "fte" or np.nanmax(rough_numbers(table, name)) > 1]
    says_who = {name: _names_people(table, rows, name) for name in numeric}
    counting = [name for name in numeric if not says_who[name] and not counts_rows(table, name)]
    people = [name for name in counting if says_people(name)]
    if "value" in counting and _person_columns(table):  # a grid of who is on duty
        return "people", "value"
    role = "people" if people and not re.search("(?i)server", " ".join(counting)) else "servers"
    candidates = people if role == "people" else by_name(table, role, counting)
    if not candidates and rows["end"].notna().all() and (any(says_who.values()) or _person_columns(table)):
        if counting:
            table.warn("unused_head_counts", columns=counting)
        return None
    candidates = candidates or counting
    if len(candidates) == 1 and says_who[candidates[0]] is None:
        text = f"does '{candidates[0]}' say who is working, or how many? Set `columns.id` or `columns.{role}`"
        table.ask(text, [{"columns.id": candidates[0]}, {f"columns.{role}": candidates[0]}])
        return None
    name = choose(table, role, candidates)
    return (role, name) if name else None


def _person_columns(table: Table) -> list[str]:
    return given_columns(table, "id") or [
        name for name in table.spare() if re.fullmatch(_ONE_PERSON, squash(name)) and squash(name)
    ]


def _with_lengths(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """A shift may give its length in place of its end."""
    lengths = [name for name in table.spare(r"\d") if re.fullmatch(_LENGTH, squash(name))]
    if not lengths or rows["end"].notna().any():
        return rows
    name = lengths[0]
    table.use("length", name)
    if table.holds(name, r"^\d\d?:\d\d$"):
        table.units[name] = "h:mm"
    seconds = read_durations(table, name, "h")
    table.refuse(~((seconds > 0) & (seconds <= DAY)), name, "is not the length of a shift: give it in hours")
    return rows.assign(end=rows["start"] + seconds[rows.index.to_numpy()])


def _one_each(table: Table, rows: pd.DataFrame, time: str) -> pd.DataFrame:
    endless = in_table(table, rows, rows["end"].isna())
    table.refuse(endless, time, "has no end and no head count: add a column 'end' or 'servers'")
    table.note("rows_are_shifts")
    if (rows["day"] != EVERY_DAY).any():  # these add to the other rows of a weekday, and do not give way to them
        rows = rows.assign(day=[list(WEEKDAYS) if day == EVERY_DAY else day for day in rows["day"]]).explode("day")
    if who := _person_columns(table):
        table.use("id", *who)
        rows = _without_own_overlaps(table, rows, who)
    return rows.assign(servers=1)


def _without_own_overlaps(table: Table, rows: pd.DataFrame, who: list[str]) -> pd.DataFrame:
    """Someone who has two rows at once, such as a shift and a task within it, is still one person."""
    rows = rows.sort_values("start", kind="stable")
    places = rows.index.to_numpy()
    keys = [rows["day"].to_numpy(), *(fingerprints(table.column(name))[places] for name in who)]
    covered = rows["end"].groupby(keys).cummax().groupby(keys).shift().to_numpy()
    covered = np.where(np.all([table.blank(name)[places] for name in who], axis=0), np.nan, covered)
    if (covered > rows["start"]).any():
        table.warn("own_shifts_overlap", column=who[0])
    rows = rows.assign(start=np.fmax(rows["start"].to_numpy(), covered))
    return rows[(rows["start"] < rows["end"]).to_numpy()].sort_index(kind="stable")


def _ask_about_absences(table: Table) -> None:
    for name, values in categories(table, r"^\D").items():
        absent = [value for value in values if re.search(_ABSENT, value)]
        if absent and name not in _person_columns(table):
            present = [value for value in values if value not in absent]
            blank = [""] if table.blank(name).any() else []
            answers = [{f"filter.keep.{name}": [*kept, *blank]} for kept in (present, values) if kept or blank]
            table.ask(f"'{name}' shows that some rows are {absent[0]!r}. Which are on duty? Set `filter`", answers)


def _roster_of(table: Table) -> Roster:
    """A row without an end lasts until the next. A day's last lasts one step of an even grid, or to 24:00."""
    if set(SHIFT_COLUMNS) <= set(table.names):  # as peakstaff writes them: a type may be named `holiday` or `8`
        table.use("type", "shift")
    breaks = find_breaks(table)
    load_staffing(table)
    table.drop(matches(table.column(table.time), _DAY_OFF), "a day off")
    _ask_about_absences(table)
    columns = time_columns(table)
    rows = _with_lengths(table, read_timetable(table, columns))
    head_count = _find_head_count(table, rows)
    if head_count is None:
        rows = _one_each(table, rows, columns.time)
    else:
        rows = _counted(table, rows, columns.time, *head_count)
    rows, paid_breaks = less_breaks(table, rows, breaks) if breaks else (rows, 0.0)
    return Roster(rows.reset_index(drop=True), head_count is None or head_count[0] == "people", paid_breaks)


def _counted(table: Table, rows: pd.DataFrame, time: str, role: str, name: str) -> pd.DataFrame:
    table.use(role, name)
    table.refuse(table.blank(name), name, f"is empty: give the number of {role}, or 0")
    heads = read_numbers(table, name, whole=True, required=True)
    table.refuse((heads % 1 != 0) | (heads > 1e9), name, f"is not a whole number of {role}")
    rows = rows.assign(servers=heads[rows.index.to_numpy()].astype(np.int64))
    are_crews = table.role("breaks") or table.role("type")
    if not are_crews and (role != "people" or not _person_columns(table)):  # different people simply add up
        rows = settle_repeats(table, rows, time, "servers")
    following, steps = until_next(rows)
    even = len(steps) == 1 and steps.min() <= DAY / 12
    if rows["end"].isna().any():
        table.note("length_of_last_row", is_even=bool(even))
    until = rows["start"] + following.fillna(steps.min() if even else DAY).to_numpy()
    rows["end"] = np.where(rows["end"].isna(), np.minimum(until, DAY), rows["end"])
    return rows


def read_roster(paths: Paths, options: ReadOptions | None = None) -> tuple[Roster, Account]:
    with opened(paths, options, is_roster=True, under="roster.") as table:
        logins = login_columns(table)
        roster = roster_of_logins(table, logins, _person_columns(table)) if logins else _roster_of(table)
        if unused := table.without_role():
            table.note("columns_not_needed", columns=unused)
    return roster, table.account
