"""A report of agents' logins, with a row for each event or each session. It is a roster, and holds no arrivals."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.roster import Roster
from peakstaff.model.spells import Spells, spells_between
from peakstaff.model.week import DAY, HOUR
from peakstaff.reading.columns.parties import number_agents, party_column
from peakstaff.reading.columns.roles import by_name, choose, given_columns, require
from peakstaff.reading.columns.time_columns import find_time_columns, time_columns
from peakstaff.reading.columns.times import read_time_since, read_times
from peakstaff.reading.files.cells import codes_of, extracted, rewritten
from peakstaff.reading.files.table import Table
from peakstaff.reading.patterns import CLOCK, DATE
from peakstaff.reading.rows.filters import load_filtered, within_dates
from peakstaff.reading.vocabulary import squash

LONGEST_DAY = 14  # hours logged in, beyond which a logout is probably missing
_OF_STAFF = "(?i)log|clock|punch"  # visitors sign in too, and calls are connected
_OF_LENGTH = "(?i)total|duration|length|hours"
_EVENTS = {  # the first that fits a label says what it means
    "logout": r"(log|clock|punch|sign)(ged|ed)?[ _-]?(out|off)|abmeld|abgemeldet|d[eé]s?con+e[cx]t?i[oó]n",
    "login": r"(log|clock|punch|sign)(ged|ed)?[ _-]?(in|on)|anmeld|angemeldet|con+exi[oó]n",
    "resume": r"unpause|resume|(break|lunch|pause).end|end.*(break|lunch|pause)|^(available|ready|back|idle|busy|wrap)",
    "pause": r"pause|break|lunch|away|not.?ready|unavailable|meeting|training",
}


def _meaning(label: str) -> str:
    label = label.partition(":")[0]  # a queue or a reason may follow
    return next((event for event, pattern in _EVENTS.items() if re.search(pattern, label, re.IGNORECASE)), "")


def login_columns(table: Table) -> dict[str, list[str]]:
    """The column with each `event`, or those that may be a session's `time` and `end`. Empty for any other file."""
    if table.layout or table.options.layout or table.options.columns.end:
        return {}
    for name in sorted(set(table.spare(f"(?i){'|'.join(_EVENTS.values())}")) - set(table.filtered_columns())):
        events = list(map(_meaning, table.samples[name]))
        is_of_staff = party_column(table, "agent") or re.search(_OF_STAFF, " ".join(set(table.samples[name])))
        if is_of_staff and {"login", "logout"} <= set(events) and events.count("") < 0.1 * len(events):
            return {"event": [name]}
    timed = [name for name in table.spare(CLOCK) if re.search(_OF_STAFF, name) and not re.search(_OF_LENGTH, name)]
    logins, logouts = ([name for name in timed if _meaning(name) == event] for event in ("login", "logout"))
    return {"time": logins, "end": logouts} if logins and logouts else {}


def refuse_logins(table: Table) -> None:
    """Also where a login is the only time of an agent's row, as beside the session's length."""
    is_open = not (table.options.layout or table.options.columns.time or by_name(table, "time", table.spare(CLOCK)))
    dated = table.spare(DATE) if is_open and by_name(table, "agent") else []
    if names := min(login_columns(table).values(), default=[name for name in dated if "login" in squash(name)]):
        raise InputError(
            f"{table.path} looks like a report of agents' logins, not of arrivals: see '{names[0]}'. Give the calls as "
            "`data`, and this file as the `roster`. If each login really is an arrival, set `layout: none`"
        )


def _events(table: Table, name: str, who: str) -> pd.DataFrame:
    """`time`, `agent`, `queue` and `event`. If `name` holds the ends of sessions, each is in a queue of its own."""
    times = read_times(table, time_columns(table)).local
    times = times[within_dates(table, times)]
    rows = pd.DataFrame({"time": times, "agent": number_agents(table.column(who))})
    if table.role("end"):
        ends = times + read_time_since(table, name, times)
        table.refuse(ends < times, name, "is before the login: correct it")
        rows = rows.assign(queue=rows.index, end=ends)[table.drop(np.isnan(ends), "a login without a logout")]
        return pd.concat([rows.assign(event="login"), rows.assign(event="logout", time=rows["end"])])
    labels, queue = table.column(name), party_column(table, "queue")
    queues = table.column(queue) if queue else extracted(labels, r"(?i)queue:? (?P<name>.+)", "")
    rows = rows.assign(queue=codes_of(queues)[0], event=rewritten(labels, _meaning).to_pylist())
    return rows[::-1] if np.sum(np.diff(times) < 0) > np.sum(np.diff(times) > 0) else rows  # for those in one minute


def _spells(events: pd.DataFrame, begins: list[str], ends: list[str]) -> Spells | None:
    kinds = (events["event"].isin(own).to_numpy() for own in (begins, ends, ends))
    return spells_between(events["time"].to_numpy(), events["agent"].to_numpy(), events["queue"].to_numpy(), *kinds)


def roster_of_logins(table: Table, found: dict[str, list[str]], people: list[str]) -> Roster:
    """`found` are the `login_columns`, and `people` the columns that may say who. A date needs a login to count."""
    if "time" in found and table.options.columns.time is None:
        time = choose(table, "time", found["time"])
        table.options = replace(table.options, columns=replace(table.options.columns, time=time))
    role = "event" if "event" in found else "end"
    choose(table, role, found[role])
    table.explained.update(name for name in table.names if _meaning(name) == "logout")  # such as its date
    find_time_columns(table)
    choose(table, "id", (given_columns(table, "id") or by_name(table, "agent", table.spare()) or people)[:1])
    who = require(table, "id", "the agent", table.spare())
    load_filtered(table, table.time)
    events = _events(table, found[role][0], who)
    dates = (events["time"][events["event"] == "login"].to_numpy() // DAY).astype(np.int64).astype("datetime64[D]")
    logged_in = _spells(events, ["login"], ["logout"])
    present = _spells(events, ["login", "resume"], ["logout", "pause"])
    if not (logged_in and present and len(present.on(dates).agents)):
        raise InputError(f"{table.path}: nobody in '{who}' logs in: check `roster.columns.id` and `roster.filter`")
    logged_in, present = logged_in.on(dates), present.on(dates)
    lengths = pd.Series(logged_in.ends - logged_in.starts).groupby([logged_in.starts // DAY, logged_in.agents]).sum()
    if len(long := lengths[lengths > LONGEST_DAY * HOUR].index.unique(0)):
        table.warn("long_logins", hours=LONGEST_DAY, days=len(long), first=str(np.datetime64(int(long[0]), "D")))
    table.note("rows_are_logins")
    return Roster.of_logins(logged_in, present)
