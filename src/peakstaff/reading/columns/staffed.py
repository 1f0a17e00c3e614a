"""How many agents were at work in each interval of a report: a mean head count, or their time over its length."""

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats
from peakstaff.reading.columns.report_headings import kind_of
from peakstaff.reading.columns.report_rows import Doubt, ReportRows, headed_as, optional_column
from peakstaff.reading.files.cells import fingerprints, per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.values.durations import read_durations, written_seconds
from peakstaff.reading.values.numbers import read_numbers
from peakstaff.reading.vocabulary import rank

_MOSTLY = 0.9
_LEAST_BUSY, _MOST_BUSY = 0.02, 1.1  # work over staffed time; a call counts whole in the interval in which it ends


def _heads(table: Table, name: str, slot: int) -> Floats:
    if table.holds(name, r"^\d+:\d\d:\d\d$"):  # hours are to be expected here, unlike in a handle time
        return per_distinct(table.column(name), lambda cells: written_seconds(cells, None)) / slot
    if kind_of(name) == "staffed time" or table.units[name] or table.holds(name, r"\d:\d|\d ?[hms]"):
        return read_durations(table, name) / slot
    return read_numbers(table, name)


def _by_interval(table: Table, rows: ReportRows, name: str, heads: Floats) -> pd.Series:
    """One agent may be staffed in several queues, and so be in several of an interval's rows."""
    values = pd.Series(heads, rows.cells).dropna()
    intervals = values.groupby(level=0)
    shared = intervals.size() > 1
    if not shared.any():
        return values
    people = [other for other in table.names if other != name and rank(other, "agent") is not None]
    if people and np.mean(values <= 1.01) > _MOSTLY:
        who = fingerprints(table.column(people[0]))[np.isfinite(heads)]
        return values.groupby([values.index, who]).max().groupby(level=0).sum()
    staffed = values[values > 0].groupby(level=0).agg(["min", "max", "size"])
    staffed = staffed[staffed["size"] > 1]
    if not len(staffed) or np.mean(staffed["min"] == staffed["max"]) > _MOSTLY:
        table.note("agents_counted_once", column=name)
        return intervals.max()
    if table.options.columns.agent is None:
        raise Doubt("differs between an interval's rows, which can be added only if no agent is in two of them")
    table.note("agents_added", column=name)
    return intervals.sum()


def _check_work(table: Table, rows: ReportRows, agents: Floats) -> None:
    if rows.handle_times is None or table.options.columns.agent is not None:
        return
    work = rows.sums(np.nan_to_num(rows.served * rows.handle_times))[np.isfinite(agents)].sum()
    busy = work / (rows.slot * np.nansum(agents))
    if work and not _LEAST_BUSY < busy < _MOST_BUSY:
        raise Doubt(f"would have the agents busy for {busy:.0%} of their time")


def read_agents(table: Table, rows: ReportRows) -> Floats | None:
    """Days by slots. Staffed time goes before a head count, which may count whoever was there for a moment."""

    def read(name: str) -> Floats:
        heads = _heads(table, name, rows.slot)
        if not np.nansum(heads):
            raise Doubt("has no agents")
        known = _by_interval(table, rows, name, heads)
        agents = np.full(rows.shape, np.nan)
        agents.flat[known.index.to_numpy()] = known.to_numpy()
        _check_work(table, rows, agents)
        return agents

    return optional_column(table, "agent", headed_as(table, "staffed time") or headed_as(table, "head count"), read)
