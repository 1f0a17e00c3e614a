"""People by day and time of day."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import HOUR
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.plan import Plan

PALEST, DEEPEST, UNDER = (0xF2, 0xF8, 0xFC), (0x62, 0xAE, 0xDC), (0xF0, 0x9A, 0x5A)  # dark text is legible on all


@dataclass(frozen=True, eq=False)
class PeopleGrid:
    """Where days are cut at different times, an interval covers several rows."""

    days: list[str]  # ISO dates, weekdays, or `all`
    starts: Floats
    ends: Floats
    people: Floats  # times by days; NaN where closed
    arrivals: Floats  # by day
    is_signed: bool = False

    def colour_of(self, people: float) -> str:
        share = round(people / (np.nanmax(np.abs(self.people)) or 1), 2)
        if not self.is_signed:
            return _shade(share, DEEPEST)
        return _shade(0.3 + 0.7 * abs(share), DEEPEST if share > 0 else UNDER) if people else "#ffffff"

    @property
    def paid_hours(self) -> Floats:
        return (self.ends - self.starts) @ np.nan_to_num(self.people) / HOUR


def _shade(share: float, deepest: tuple[int, int, int]) -> str:
    parts = (round(pale + share * (deep - pale)) for pale, deep in zip(PALEST, deepest, strict=True))
    return "#" + "".join(f"{part:02x}" for part in parts)


def grid_of(forecasts: Forecasts, volume: float, by_row: Floats | Ints) -> PeopleGrid:
    demand = forecasts.final
    intervals, kinds, rows = demand.intervals, forecasts.planned_days, np.flatnonzero(demand.planned_lengths)
    edges = np.union1d(intervals.starts[rows], intervals.ends[rows])
    people = np.full((len(edges) - 1, len(kinds)), np.nan)
    firsts, lasts = edges.searchsorted(intervals.starts), edges.searchsorted(intervals.ends)
    columns = kinds.searchsorted(intervals.kinds)
    for row in rows:
        people[firsts[row] : lasts[row], columns[row]] = by_row[row]
    used = pd.notna(people).any(axis=1)
    arrivals = volume * demand.by_day_type(demand.arrivals)[kinds]
    return PeopleGrid(forecasts.planned_names, edges[:-1][used], edges[1:][used], people[used], arrivals)


def people_grid(plan: Plan) -> PeopleGrid:
    return grid_of(plan.forecasts, plan.volume, plan.people(plan.table))


def surplus_grid(plan: Plan) -> PeopleGrid | None:
    """The people of a planner's own roster, less those of the plan."""
    if plan.backtest.roster_dated is None:
        return None
    surplus = plan.backtest.roster_dated["people"].to_numpy() - plan.people(plan.table)
    return replace(grid_of(plan.forecasts, plan.volume, surplus.round(1)), is_signed=True)
