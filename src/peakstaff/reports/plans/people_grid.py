"""People by day and time of day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats
from peakstaff.model.week import HOUR
from peakstaff.planning.plan import Plan

PALEST, DEEPEST = (0xF2, 0xF8, 0xFC), (0x62, 0xAE, 0xDC)  # dark text is legible on both


@dataclass(frozen=True, eq=False)
class PeopleGrid:
    """Where days are cut at different times, an interval covers several rows."""

    days: list[str]  # ISO dates, weekdays, or `all`
    starts: Floats
    ends: Floats
    people: Floats  # times by days; NaN where closed
    arrivals: Floats  # by day

    @property
    def paid_hours(self) -> Floats:
        return (self.ends - self.starts) @ np.nan_to_num(self.people) / HOUR


def colour(share: float) -> str:
    return "#" + "".join(
        f"{round(pale + share * (deep - pale)):02x}" for pale, deep in zip(PALEST, DEEPEST, strict=True)
    )


def people_grid(plan: Plan) -> PeopleGrid:
    demand = plan.forecasts.final
    intervals, kinds, rows = demand.intervals, plan.forecasts.planned_days, np.flatnonzero(demand.planned)
    edges = np.union1d(intervals.starts[rows], intervals.ends[rows])
    people = np.full((len(edges) - 1, len(kinds)), np.nan)
    firsts, lasts = edges.searchsorted(intervals.starts), edges.searchsorted(intervals.ends)
    columns, needed = kinds.searchsorted(intervals.kinds), plan.people(plan.table.servers)
    for row in rows:
        people[firsts[row] : lasts[row], columns[row]] = needed[row]
    used = pd.notna(people).any(axis=1)
    arrivals = plan.volume * demand.by_day_type(demand.arrivals)[kinds]
    return PeopleGrid(plan.forecasts.planned_names, edges[:-1][used], edges[1:][used], people[used], arrivals)
