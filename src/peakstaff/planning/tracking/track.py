"""A plan against what has arrived: how far off it runs, whom it needs, and what to expect with and without them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.history import History
from peakstaff.planning.demand.combined import CombinedDemand
from peakstaff.planning.observed.results import as_observed, observed_sums
from peakstaff.planning.plan import Plan
from peakstaff.planning.pools import Pool
from peakstaff.planning.staffing.sharing import group_loads
from peakstaff.planning.tracking.on_dates import WorkedDates
from peakstaff.planning.tracking.people_needed import people_needed, servers_to_catch_up
from peakstaff.planning.tracking.projection import project
from peakstaff.planning.tracking.queue_update import QueueUpdate, dated_rows, next_open_day
from peakstaff.planning.tracking.so_far import SlotCounts, arrivals_so_far, export_span, row_edges
from peakstaff.planning.tracking.status import GroupStatus, Projection, QueueStatus, Status
from peakstaff.planning.tracking.steering import changes_in_servers


def _changes_in_pool(
    plan: Plan, pool: Pool, demand: CombinedDemand, updates: Mapping[str, QueueUpdate], plan_rows: Ints, now: float
) -> dict[str, Floats]:
    """The servers that each group must add in the rows to come, to follow the forecast and clear any backlog."""
    tables = {group.name: plan.groups[group.name].table.take(plan_rows) for group in pool.groups}
    ratios = {name: updates[name].load_ratios for name in pool.queues}
    changes = dict.fromkeys(tables, np.zeros(len(demand.grid))) | changes_in_servers(pool, demand, tables, ratios, 1.0)
    live = [name for name in pool.queues if not demand.queues[name].channel.is_deferred]
    live_loads = group_loads(pool, demand, tables, {name: ratios[name] for name in live})
    for group in pool.groups:
        served = demand.total(group.serves)
        change = np.where(row_edges(served)[1] > now, changes[group.name], 0)
        if limits := [
            plan.queues[n].target.answer_within for n in group.serves if n in live and not demand.queues[n].patience
        ]:
            change += servers_to_catch_up(served, live_loads[group.name], tables[group.name].servers, now, min(limits))
        changes[group.name] = change
    return changes


def _queue_status(
    plan: Plan, name: str, update: QueueUpdate, history: History, next_day: Projection | None, rest: Projection | None
) -> QueueStatus:
    grid, counted_by = update.demand.grid, as_observed(history, plan.queues[name].target)
    days, is_past = grid.intervals.day_types, ~update.is_coming
    sums = observed_sums(history, grid, counted_by)
    return QueueStatus(
        rows=update.rows,
        arrivals=update.arrivals_in(update.is_seen),
        latest_day=update.arrivals_in(days == days[update.is_seen].max(initial=0)),
        handle_time=update.handle_times.mean,
        results={measure: (above[is_past].sum(), below[is_past].sum()) for measure, (above, below) in sums.items()},
        counted_by=counted_by,
        next_day=next_day,
        rest=rest,
    )


def _total_rows(
    demand: CombinedDemand, queues: Mapping[str, QueueStatus], groups: Mapping[str, GroupStatus]
) -> pd.DataFrame:
    rows = dated_rows(demand.grid).assign(forecast=demand.total().arrivals)
    for column in ("arrivals", "updated"):
        parts = [
            np.where(row_map.rows < 0, np.nan, row_map.amounts(queues[name].rows[column].to_numpy()))
            for name, row_map in demand.row_maps.items()
        ]
        rows[column] = pd.DataFrame(parts).sum(min_count=1)
    return rows.assign(
        **{name: sum(each.rows[name] for each in groups.values()) for name in ("people", "people_needed")}
    )


def _on_all_dates(history: History | None, whole: History) -> History:
    """A queue's history, with no arrivals on those dates of the whole export that it lacks."""
    if history is None:
        return History(whole.dates, 0 * whole.counts)
    return history.with_empty_days(np.setdiff1d(whole.dates, history.dates))


def track(plan: Plan, histories: Mapping[str, History], now: float | None = None) -> Status:
    """Compare a plan with each queue's arrivals so far. `histories` lacks the queues that have had none.

    `now` is on the local clock, in seconds since 1970. By default it is where the arrivals end.
    """
    whole = History.together(list(histories.values())) if len(histories) > 1 else next(iter(histories.values()))
    dates = WorkedDates.of(plan.forecasts.total, whole)
    errors = {name: model for staffed in plan.pools for name, model in staffed.error_models.items()}
    busiest = max(plan.queues, key=lambda name: plan.queues[name].forecasts.final.arrivals.sum())
    planned = {name: dates.demand(queue.forecasts.final, plan.volume) for name, queue in plan.queues.items()}
    complete = {name: _on_all_dates(histories.get(name), whole) for name in plan.queues}
    of_counts = {} if whole.log else complete  # only an interval of counts can be still filling
    parts = [SlotCounts(planned[name], each.in_slots(whole.slot), errors[name]) for name, each in of_counts.items()]
    span = export_span(dates.demand(plan.forecasts.total.final, plan.volume), whole, errors[busiest], parts, now)

    updates, notices = {}, [("", notice) for notice in span.notices]
    for name, history in complete.items():
        known, gaps = arrivals_so_far(planned[name], history, errors[name], span)
        updates[name] = QueueUpdate(known, history, errors[name], span.now)
        notices += [(name, gap) for gap in gaps]

    demand = CombinedDemand.of({name: update.demand for name, update in updates.items()})
    plan_rows, people = dates.rows_of(plan.forecasts.final.grid), {}
    for staffed in plan.pools:
        for name, change in _changes_in_pool(plan, staffed.pool, demand, updates, plan_rows, span.now).items():
            people[name] = people_needed(plan.groups[name], plan_rows, demand.grid, change)

    coming = {name: update.is_coming for name, update in updates.items()}
    soon = {name: next_open_day(update.demand.grid, coming[name]) for name, update in updates.items()}
    next_day, rest = (
        {name: each for staffed in plan.pools for name, each in project(plan, staffed, updates, people, rows).items()}
        for rows in (soon, coming)
    )
    queues = {
        name: _queue_status(plan, name, update, complete[name], next_day.get(name), rest.get(name))
        for name, update in updates.items()
    }
    groups = {}
    for name, result in plan.groups.items():
        served = demand.total(result.group.serves)
        is_coming = (row_edges(served)[1] > span.now) & served.grid.is_staffed
        rows = dated_rows(demand.grid).assign(people=people[name].planned, people_needed=people[name].needed)
        groups[name] = GroupStatus(rows, next_open_day(served.grid, is_coming), is_coming, people[name].is_at_limit)
    return Status(plan, np.datetime64(int(span.now), "s"), _total_rows(demand, queues, groups), queues, groups, notices)
