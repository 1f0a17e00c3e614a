"""A plan of several queues against what has arrived. Each queue is updated alone, and its groups share the change."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Flags, Ints, divide
from peakstaff.model.history import History
from peakstaff.planning.goal import Table
from peakstaff.planning.prospects.choices import Choice
from peakstaff.planning.steering.so_far import like, on_dates, so_far
from peakstaff.planning.steering.staff import Staff, in_rows, planned_and_needed
from peakstaff.planning.steering.tracking import Followed, Outlook, Tracking, narrowed, next_open_day, track_known
from peakstaff.planning.teams.groups import Group, pools_of
from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.planning.teams.queues import OwnPlan, Queues
from peakstaff.planning.teams.search import PoolSearch
from peakstaff.planning.teams.together import Together

CUSTOMERS = 60_000  # simulated for a pool's prospects


def _staff(plan: TeamPlan, together: Together, rows: Ints, alone: Mapping[str, Tracking]) -> dict[str, list[Staff]]:
    """By group. A queue's change goes to its groups in proportion to their servers."""
    tables, staff = {name: in_rows(table, rows) for name, table in plan.teams.own.tables.items()}, {}
    able = {
        name: np.sum([tables[each.name].unrounded for each in plan.teams.groups if name in each.serves], axis=0)
        for name in alone
    }
    for group in plan.teams.groups:
        table, shifts = tables[group.name], plan.shifts.by_group.get(group.name) if plan.shifts else None
        change = np.sum(
            [divide(together.laid(name, alone[name].change) * table.unrounded, able[name]) for name in group.serves],
            axis=0,
        )
        people = plan.people_unrounded(group.name, plan.teams.own.tables[group.name])[rows]
        staff[group.name] = planned_and_needed(
            together.served_by(group.serves),
            table,
            people,
            plan.shrinkage[group.name],
            shifts.roster if shifts else None,
            change,
        )
    return staff


def _outlooks(
    queues: Queues, alone: Mapping[str, Tracking], own: Mapping[str, Outlook], staff: Mapping[str, list[Staff]]
) -> dict[str, Outlook]:
    """From those that the queues would have with a team each."""
    if not own:
        return {}
    days = np.unique(np.concatenate([alone[name].updated.intervals.kinds[each.rows] for name, each in own.items()]))
    together, outlooks = Together.of({name: narrowed(each.updated, days) for name, each in alone.items()}), dict(own)
    for pool in (pool for pool in pools_of(together.open_queues, queues.groups) if set(pool.queues) & set(own)):
        replay, prospects = queues.simulated(together, pool, 1.0, CUSTOMERS), []
        for name in set(pool.queues) & set(own):
            replay.replays[name].counted &= own[name].rows[replay.replays[name].row]
        for way, field in enumerate(("as_planned", "as_advised")):
            choices = {}
            for name in pool.queues:
                made, servers = alone[name].plan.recommendation, alone[name].staff[way].servers.astype(float)
                prospect = getattr(own[name], field) if name in own else made.choices.own.prospect
                choices[name] = Choice(made.goal, Table(servers, servers, 0.0), prospect)
            staffing = replay.staffing({group: each[way].servers for group, each in staff.items()})
            prospects.append(PoolSearch(together, replay, choices).prospects(staffing))
        outlooks |= {
            name: Outlook(own[name].rows, *(each[name] for each in prospects)) for name in pool.queues if name in own
        }
    return outlooks


def _total_rows(together: Together, alone: Mapping[str, Tracking]) -> pd.DataFrame:
    total = together.total
    rows = pd.DataFrame(
        {
            "date": np.array(total.day_names)[total.intervals.kinds],
            "start": total.intervals.starts,
            "end": total.intervals.ends,
        }
    )
    for column in ("forecast", "arrivals", "updated"):
        parts = [
            np.where(together.rows[name] < 0, np.nan, together.amounts(name, each.rows[column].to_numpy()))
            for name, each in alone.items()
        ]
        rows[column] = pd.DataFrame(parts).sum(min_count=1)
    return rows


def _with_people(rows: pd.DataFrame, staff: list[list[Staff]], places: Ints | slice = slice(None)) -> pd.DataFrame:
    """Those of these groups together, at these places among the total's rows."""
    planned, needed = np.sum([[each.people for each in own] for own in staff], axis=0)[:, places]
    return rows.assign(people=planned, people_needed=needed)


def _of_group(group: Group, queues: Mapping[str, Tracking], rows: pd.DataFrame, next_day: Flags) -> Tracking:
    def strays(name: str) -> int:
        own = queues[name]
        return sum(gap.is_beyond_chance for gap in (own.latest_day, own.arrivals, own.handle_time) if gap)

    telling = queues[max(group.serves, key=strays)]
    outlook = next((queues[name].next_day for name in group.serves if queues[name].next_day), None)
    return replace(telling, rows=rows, next_day=replace(outlook, rows=next_day) if outlook and next_day.any() else None)


def track_teams(
    plan: TeamPlan, histories: Mapping[str, History], now: float | None, seeds: Mapping[str, int]
) -> Followed:
    """`histories` lacks the queues that have had no arrivals."""
    whole, alone = History.together(list(histories.values())), {}
    total, rows = on_dates(plan.total, whole, plan.volume)
    busiest = max(plan.alone.values(), key=lambda own: own.forecasts.final.arrivals.sum())
    known = so_far(total, whole, busiest.recommendation.wandering, now)
    for name, own in plan.separate.items():
        history = histories.get(name) or History(whole.dates, 0 * whole.counts)
        history = history.with_empty_days(np.setdiff1d(whole.dates, history.dates))
        demand, own_rows = on_dates(own.forecasts, history, plan.volume)
        alone[name] = track_known(own, history, like(known, demand, history), own_rows, seeds[name])

    together = Together.of({name: each.updated for name, each in alone.items()})
    staff, groups = _staff(plan, together, rows, alone), plan.teams.groups
    planned = Queues(
        {name: OwnPlan(own.forecasts, own.recommendation, seeds[name]) for name, own in plan.alone.items()}, groups
    )
    next_day = _outlooks(planned, alone, {name: each.next_day for name, each in alone.items() if each.next_day}, staff)
    rest = _outlooks(planned, alone, {name: each.rest for name, each in alone.items() if each.rest}, staff)
    queues = {}
    for name, each in alone.items():
        own_rows, places = np.unique(together.rows[name], return_index=True)
        people = _with_people(
            each.rows, [staff[group.name] for group in groups if name in group.serves], places[own_rows >= 0]
        )
        queues[name] = replace(
            each, plan=plan.queues[name], rows=people, next_day=next_day.get(name), rest=rest.get(name)
        )
    totals, is_coming = _total_rows(together, alone), known.edges[1] > known.now
    by_group = {
        group.name: _of_group(
            group,
            queues,
            _with_people(totals, [staff[group.name]]),
            next_open_day(together.served_by(group.serves), is_coming),
        )
        for group in groups
    }
    return Followed(_with_people(totals, list(staff.values())), queues, by_group, known.notices)
