"""A plan that another version of peakstaff made, ready to be tracked without being made anew.

Only the version that stored a plan's steps can read them. So the steps are run again in memory, and the people who
were published, and whom the planner has rostered, take the place of those that this version would ask for.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats
from peakstaff.model.roster import SHIFT_COLUMNS
from peakstaff.model.week import DAY, clock
from peakstaff.planning.backtest.methods import SHIFTS
from peakstaff.planning.demand.grid import IntervalGrid
from peakstaff.planning.plan import GroupResult, Plan
from peakstaff.planning.shifts.costs import ShiftCost
from peakstaff.planning.shifts.scheduler import ShiftScheduler
from peakstaff.planning.spec import PlanSpec
from peakstaff.planning.steps import make_plan
from peakstaff.shifts.roster import Crew, ShiftRoster
from peakstaff.shifts.rules import Rules
from peakstaff.staffing.load_profile import ceiling
from peakstaff.storage import layout
from peakstaff.storage.published import check_unchanged


def _published(folder: Path, file: str, group: str) -> pd.DataFrame:
    """The rows that a published table has for a group and the first choice of targets."""
    check_unchanged(folder, file)
    rows = pd.read_csv(folder / file, dtype=str, keep_default_na=False)
    for column in {"option", "target", "alpha"} & set(rows):
        rows = rows[rows[column] == rows[column].iloc[0]]
    return rows[rows["group"].isin([group, f"'{group}"])] if "group" in rows else rows


def _published_people(rows: pd.DataFrame, grid: IntervalGrid) -> Floats:
    """The people of the published row in which each row of a grid starts. Where none was published, there is nobody."""
    people = np.zeros(len(grid))
    for date, of_day in rows.groupby("date"):
        places = np.flatnonzero(grid.row_day_names == date)
        starts = np.array(list(map(clock, grid.intervals.starts[places])), object)
        holds = (of_day["start"].to_numpy() <= starts[:, None]) & (starts[:, None] < of_day["end"].to_numpy())
        people[places] = holds @ of_day["people"].to_numpy(float)
    return people


def _published_shifts(rows: pd.DataFrame, grid: IntervalGrid, rules: Rules) -> ShiftRoster:
    """The roster that the rows of a shifts.csv list."""
    need, types = ShiftScheduler(grid, rules).need, [kind.name for kind in rules.types]

    def next_time(text: str, earliest: float) -> float:
        """The first moment from `earliest` on at which the clock shows a time like 08:30."""
        return earliest + (pd.Timedelta(f"{text}:00").total_seconds() - earliest) % DAY

    crews = []
    for day, kind, start, end, breaks, people in rows[list(SHIFT_COLUMNS[:6])].itertuples(index=False):
        number = (
            (np.datetime64(day) - np.datetime64(need.days[0])).astype(int) if need.is_dated else need.days.index(day)
        )
        begins = next_time(start, DAY * float(number))
        pauses = [tuple(next_time(time, begins) for time in pause.split("-")) for pause in breaks.split()]
        place = types.index(kind if kind in types else kind.removeprefix("'"))
        crews.append(Crew(place, begins, next_time(end, begins + 1), tuple((a, b) for a, b in pauses), int(people)))
    return ShiftRoster(need, rules, tuple(crews), ())


def remade_plan(spec: PlanSpec, folder: Path) -> Plan:
    """The plan of a spec, with the people and the shifts that are published in its results `folder`."""
    plan = make_plan(replace(spec, shift_rules=None, rosters={}))
    total, file = plan.forecasts.total, layout.GROUPS_FILE if plan.has_named_queues else "dated.csv"

    def as_published(name: str, group: GroupResult) -> GroupResult:
        people = _published_people(_published(folder, file, name), total.final.grid)
        group = replace(group, people=ceiling(people), people_unrounded=people)
        if not spec.shift_rules:
            return group
        shifts = _published_shifts(_published(folder, layout.SHIFTS_FILE, name), total.final.grid, spec.shift_rules)
        return replace(
            group, shifts={SHIFTS: shifts}, shift_costs={SHIFTS: ShiftCost.of(shifts, total, group.shrinkage)}
        )

    return replace(plan, groups={name: as_published(name, group) for name, group in plan.groups.items()})
