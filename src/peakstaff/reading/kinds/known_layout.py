"""A phone system's export, whose rows are the events or the legs of calls."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.history import History, Log
from peakstaff.model.spells import AgentTime, Spells, spells_between
from peakstaff.model.week import DAY, MINUTE
from peakstaff.reading.columns.declared import Declared, adopt_layout
from peakstaff.reading.columns.time_columns import find_time_columns, time_columns
from peakstaff.reading.columns.times import Times, read_times
from peakstaff.reading.columns.volumes import resolution_of
from peakstaff.reading.files.cells import codes_of, extracted, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.kinds.log import history_of_log
from peakstaff.reading.kinds.plausibility import check_extent
from peakstaff.reading.layouts.layout import OF_AGENTS, Layout
from peakstaff.reading.questions import either
from peakstaff.reading.rows.broken import (
    BROKEN,
    broken_rows,
    check_timeless_rows,
    name_broken_rows,
    reject_timeless_rows,
)
from peakstaff.reading.rows.calls import Kind, arrivals_in, with_visits, with_work, work_in
from peakstaff.reading.rows.events import OF_CALLS, legs_of_events
from peakstaff.reading.rows.filters import NO_TIME, excluded_by, filter_rules, load_data, within_dates
from peakstaff.reading.rows.legs import legs_of_rows
from peakstaff.reading.rows.queues import OTHER_QUEUE, of_other_queues
from peakstaff.reading.values.numbers import to_floats

FEWEST_CALLS = 5
_NO_ARRIVAL = "of a call that was made, or that never joined a queue in the file"


@dataclass(frozen=True, eq=False)
class Records:
    """What the rows hold, whether they are events or legs."""

    legs: pd.DataFrame
    queue_names: list[str]
    left_out: dict[str, Flags]  # the rows that make no leg, by reason
    logged_in: Spells | None = None
    paused: Spells | None = None


def _of_events(declared: Declared, read: Times, resolution: float) -> Records:
    table, times = declared.table, read.local
    calls, agents = codes_of(declared.column("id"))[0], declared.agents(declared.column("agent"))
    queues, queue_names = declared.queues(declared.column("queue"))
    left_out = {
        BROKEN: broken_rows(table),
        NO_TIME: np.isnan(times),
        "an agent logging in or out, or pausing": declared.means(*OF_AGENTS),
        "an event that neither begins nor ends a wait or a talk": ~declared.means(*OF_CALLS) | (calls < 0),
    }
    rows = pd.DataFrame({"row": np.arange(len(table)), "time": times, "call": calls, "agent": agents, "queue": queues})
    if read.offsets is not None:  # a call stays on one clock, even while the centre's changes
        rows["time"] += pd.Series(read.offsets).groupby(calls).transform("first") - read.offsets
    rows = rows[~np.any(list(left_out.values()), axis=0)]
    legs = legs_of_events(declared, rows, resolution >= MINUTE)
    left_out[_NO_ARRIVAL] = ~np.isin(calls, legs["call"][legs["kind"] != Kind.OUTGOING])
    login, paused_login, logout, pause, resume = map(declared.means, OF_AGENTS)
    logged_in = spells_between(times, agents, queues, login | paused_login, logout, logout)
    paused = spells_between(times, agents, queues, pause | paused_login, resume | logout, np.zeros(len(times), bool))
    return Records(legs, queue_names, left_out, logged_in, paused)


def _of_legs(declared: Declared, read: Times) -> Records:
    legs, queue_names = legs_of_rows(declared, read.local)
    broken = broken_rows(declared.table, cut_short=not declared.layout.legs_follow)
    left_out = {
        BROKEN: broken,
        NO_TIME: legs["start"].isna().to_numpy(),
        "of a call that has a broken row": legs["call"].isin(legs["call"][broken]).to_numpy(),
    }
    readable = ~np.any(list(left_out.values()), axis=0)
    left_out["of a call that an agent made"] = (legs["kind"] == Kind.OUTGOING).to_numpy()
    return Records(legs[readable], queue_names, left_out)


def _check_calls(declared: Declared, legs: pd.DataFrame, arrivals: pd.DataFrame) -> None:
    table, roles = declared.table, declared.roles
    starts = legs.groupby("call")["start"]
    if "id" in roles and np.mean(starts.transform("max") - starts.transform("min") > DAY / 4) > 0.2:
        raise InputError(
            f"{table.path}: '{roles['id']}' does not tell the calls apart. "
            "A spreadsheet may have rounded it: use the file as the phone system wrote it"
        )
    if len(arrivals) >= FEWEST_CALLS and arrivals["abandoned"].mean() > 0.9 and declared.layout.rows == "legs":
        text = (
            f"in the layout '{declared.layout.name}', hardly any call reaches a person. Export it with the agents' legs"
        )
        table.ask(f"{text}, or read it by its headings alone: set `layout`", either("layout", "none"))
    waits = arrivals["wait"][arrivals["duration"].notna()]
    is_doubtful = "length" in roles and "wait" not in roles and table.options.wait_included is not False
    if is_doubtful and table.options.needs_durations and np.mean(waits <= 1) > 0.5 and len(waits) >= FEWEST_CALLS:
        text = (
            f"most calls count as answered as soon as they begin, so '{roles['duration']}' may include the menu and "
            "the wait. If so, read the queue's own log instead. If not, set `wait_included`"
        )
        table.ask(text, either("wait_included", False))


def _filtered(table: Table, legs: pd.DataFrame, arrivals: pd.DataFrame) -> dict[str, Flags]:
    """The rows that the filter excludes. An arrival is kept by any of its legs, and dropped by the first."""
    excluded = {}
    for kind, rule in filter_rules(table):
        unwanted, reason = excluded_by(table, kind, rule)
        if kind == "keep":
            by_visit = pd.Series(unwanted[legs["row"]]).groupby(legs["visit"].to_numpy()).all()
            unwanted[arrivals["row"]] = by_visit[arrivals.index]
        excluded[reason] = unwanted
    return excluded


def _note_outcomes(table: Table, log: Log) -> None:
    assert log.queues is not None and log.waits is not None
    if (unfinished := int(np.isnan(log.waits).sum())) > 0:
        table.note("calls_without_outcome", calls=unfinished)
    if 0 < (direct := int(np.sum(log.queues < 0))) < len(log.times):
        table.warn("calls_without_queue", calls=direct)


def _instants(table: Table, roles: dict[str, str]) -> Floats | None:
    """The Unix times in a column of identifiers like `1715587388.12` or `pbx1-1715587388.12`."""
    if "instant" not in roles:
        return None
    return per_distinct(extracted(table.column(roles["instant"]), r"(?:^|-)(?P<time>\d{9,10})\.\d+$", ""), to_floats)


def history_in_layout(table: Table, layout: Layout) -> History:
    roles = adopt_layout(table, layout)
    find_time_columns(table)
    load_data(table, table.time)
    read = read_times(table, time_columns(table), _instants(table, roles))
    if not layout.legs_follow:
        reject_timeless_rows(table, read.local)
    declared, resolution = Declared(table, layout, roles), resolution_of(read.local[np.isfinite(read.local)])
    records = _of_events(declared, read, resolution) if layout.rows == "events" else _of_legs(declared, read)
    name_broken_rows(table, records.left_out[BROKEN])
    check_timeless_rows(table, int(np.sum(records.left_out[NO_TIME] & ~records.left_out[BROKEN])))
    legs = with_work(records.legs)
    work, legs = work_in(legs), with_visits(legs)
    arrivals = arrivals_in(legs).sort_values("row")
    _check_calls(declared, legs, arrivals)

    places = np.arange(len(table))
    reasons = records.left_out | {
        "of a call that ended in a menu, or was turned away": np.isin(
            places, legs["row"][~legs["visit"].isin(arrivals.index)]
        ),
        f"one of a call's other {layout.rows}, merged into it": ~np.isin(places, arrivals["row"]),
    }
    if table.options.queues:
        others = of_other_queues(table, arrivals["queue"].to_numpy(), records.queue_names)
        reasons[OTHER_QUEUE] = np.isin(places, arrivals["row"][others])
    kept = table.drop_each(reasons | _filtered(table, legs, arrivals))
    arrivals = arrivals[kept[arrivals["row"]]]
    arrivals = arrivals[within_dates(table, arrivals["time"].to_numpy())]
    times, durations, waits, abandoned, agents, queues = (
        arrivals[name].to_numpy(copy=True) for name in ("time", "duration", "wait", "abandoned", "agent", "queue")
    )
    check_extent(table, times)
    log = Log(
        times,
        min(resolution, resolution_of(times)),
        durations,
        waits,
        abandoned,
        agents,
        queues,
        tuple(records.queue_names),
    )
    _note_outcomes(table, log)
    if np.isnan(waits).all():
        log = replace(log, durations=None, waits=None, abandoned=None)
    if unused := table.without_role():
        table.note("columns_not_needed", columns=unused)
    offsets = None if read.offsets is None else read.offsets[arrivals["row"]]
    agent_time = AgentTime(work, records.logged_in, records.paused) if len(work.agents) else None
    return history_of_log(table, log, offsets, agent_time)
