"""A plan, put together from the results of its steps. Nothing is simulated here."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.calibration import error_scale
from peakstaff.model.arrays import Ints
from peakstaff.model.group import Group
from peakstaff.model.notice import Notice, essential, warning
from peakstaff.planning.backtest.methods import RECOMMENDED, ROSTER, SEPARATE, SHIFTS, STEERED
from peakstaff.planning.backtest.other_methods import OtherMethods
from peakstaff.planning.backtest.run_backtest import Backtest
from peakstaff.planning.backtest.score import Score
from peakstaff.planning.demand.combined import RowMap
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.observed.check_waits import RealWaits, shrinkage_by_group
from peakstaff.planning.people.plan_people import People
from peakstaff.planning.people.rounding import people_unrounded
from peakstaff.planning.people.totals import Totals
from peakstaff.planning.people.what_ifs import of_all_pools
from peakstaff.planning.plan import GroupResult, Plan, QueueResult, SeparateTeams
from peakstaff.planning.shifts.costs import ShiftCost
from peakstaff.planning.shifts.plan_shifts import Shifts
from peakstaff.planning.spec import Employment
from peakstaff.planning.staffing.staffed_plan import StaffedPlan
from peakstaff.planning.uncertainty.promise import Promise
from peakstaff.staffing.load_profile import ceiling


@dataclass(frozen=True, eq=False)
class StepResults:
    staffed: StaffedPlan
    waits: RealWaits
    people: People
    backtest: Backtest
    shifts: Shifts | None


def _with_model_error(waits: RealWaits, promises: Mapping[str, Promise]) -> dict[str, Promise]:
    """Widen the promise of each queue for which the model failed its check."""
    checks = {queue: waits.check_of(queue) for queue in promises}
    return {name: promises[name].with_model_error(check.model_error if check else 0) for name, check in checks.items()}


def _paid_scores(others: OtherMethods, forecasts: Forecasts, shrinkage: float) -> dict[str, Score]:
    """The scores of the other methods, with the hours of the people that their servers take."""

    def people(method: str) -> Iterator[Ints]:
        for tables, trial in zip(others.trials, forecasts.trials, strict=True):
            lengths = trial.grid.planned_lengths
            yield ceiling(people_unrounded(tables[method], lengths, shrinkage) if tables else 0 * lengths)

    return {
        method: score.with_rostered_hours(forecasts.mean_trial_hours(list(people(method))))
        for method, score in others.scores.items()
    }


def _queue_result(steps: StepResults, place: int, name: str, shrinkage: float, max_servers: int | None) -> QueueResult:
    """The result of one queue, whose pool has this place among the plan's."""
    plan, staffed, people = steps.staffed, steps.staffed.pools[place], steps.people.pools[place]
    shifts, others = steps.shifts.pools[place] if steps.shifts else None, steps.backtest.other_methods[name]
    shift_scores = {way: scores[name] for way, scores in shifts.scores.items()} if shifts else {}
    shift_promises = (
        {way: _with_model_error(steps.waits, by_queue)[name] for way, by_queue in shifts.promises.items()}
        if shifts
        else {}
    )

    scores = {ROSTER: steps.backtest.roster_scores.get(name), SHIFTS: shift_scores.get(SHIFTS)}
    team = plan.dedicated(name)
    dedicated = people if team is staffed else steps.people.separate_teams[plan.separate_teams.index(team)]
    alone = dedicated.scores[RECOMMENDED][name].with_hours_at_target(others.hours_at_target)
    scores[RECOMMENDED] = alone if team is staffed else people.scores[RECOMMENDED][name]
    scores[SEPARATE] = alone.renamed(SEPARATE) if plan.separate_teams else None
    scores |= _paid_scores(others, plan.forecasts.queues[name], shrinkage)
    scores[STEERED] = people.scores.get(STEERED, {}).get(name)
    return QueueResult(
        goal=replace(staffed.goals[name], max_servers=max_servers),
        forecasts=plan.forecasts.only(staffed.pool.queues).of_queue(name),
        promise=shift_promises.get(SHIFTS) or _with_model_error(steps.waits, people.what_ifs[0].promises)[name],
        scores={method: score for method, score in scores.items() if score},
        outlook=people.outlooks[name],
        backlog=people.backlogs.get(name),
        dedicated_tables=others.final,
        erlang_promise=others.erlang_promise,
        observed=steps.waits.by_queue.get(name),
        check=steps.waits.check_of(name),
        hours_at_observed=others.hours_at_observed,
        shift_promises=shift_promises,
        shift_scores=shift_scores,
    )


def _group_results(steps: StepResults, place: int, shrinkage: Mapping[str, float]) -> Iterator[GroupResult]:
    """The results of the groups of the pool that has this place among the plan's."""
    staffed, total = steps.staffed.pools[place], steps.staffed.forecasts.total
    row_map = RowMap.between(steps.staffed.forecasts.only(staffed.pool.queues).final.grid, total.final.grid)
    for group in staffed.pool.groups:
        table = staffed.tables[group.name].take(row_map.rows)
        unrounded = row_map.levels(steps.people.pools[place].people_unrounded[group.name])
        by_way = steps.shifts.pools[place].rosters if steps.shifts else {}
        rosters = {way: by_group[group.name] for way, by_group in by_way.items()}
        yield GroupResult(
            group=group,
            shrinkage=shrinkage[group.name],
            table=table,
            people=ceiling(unrounded),
            people_unrounded=unrounded,
            totals=Totals.of_days(total.planned_hours(table.servers), total.planned_hours(ceiling(unrounded))),
            shifts=rosters,
            shift_costs={way: ShiftCost.of(roster, total, shrinkage[group.name]) for way, roster in rosters.items()},
            current_roster=steps.backtest.roster_rows.get(group.name),
            current_roster_week=steps.backtest.roster_weeks.get(group.name),
        )


def _separate_teams(
    steps: StepResults,
    queues: Mapping[str, QueueResult],
    groups: Mapping[str, GroupResult],
    shrinkage: Mapping[str, float],
) -> SeparateTeams | None:
    """The hours of a team for each queue, made like the plan's: in shifts if it has shifts."""
    plan, promises = steps.staffed, [(queue.goal, queue.promise) for queue in queues.values()]
    if all(len(group.group.serves) == 1 for group in groups.values()):
        return None
    if steps.shifts and not steps.shifts.separate_teams:
        return None
    totals = {
        each.pool.queues[0]: groups[each.pool.groups[0].name].totals_to_roster
        for each in plan.pools
        if each.pool.is_dedicated
    }
    for place, team in enumerate(plan.separate_teams):
        (name,), recommended = team.pool.queues, steps.people.separate_teams[place].what_ifs[0]
        totals[name], promise = recommended.totals, recommended.promises[name]
        if steps.shifts:
            shifts = steps.shifts.separate_teams[place]
            totals[name] = ShiftCost.of(shifts.rosters[SHIFTS][name], plan.forecasts.total, shrinkage[name]).totals
            promise = shifts.promises[SHIFTS][name]
        promises.append((team.goals[name], promise))
    are_met = all(
        goal.target.shortfall(promise.reached(goal.confidence)) <= 2 * error_scale.tolerance(goal.target)
        for goal, promise in promises
    )
    return SeparateTeams({name: totals[name] for name in queues}, are_met and plan.limit_cut is None)


def _steering_moves(plan: StaffedPlan) -> Ints | None:
    moves = [
        (table.servers - trial.tables[group].servers)[demand.grid.is_planned & table.is_staffed]
        for staffed in plan.pools
        for trial, demand in zip(staffed.trials, plan.forecasts.only(staffed.pool.queues).trials, strict=True)
        for group, table in trial.steered_tables.items()
    ]
    return np.concatenate(moves) if moves else None


def _notices(
    steps: StepResults, given_shrinkage: float | None, max_servers: int | None, *, has_time_limit: bool
) -> Iterator[tuple[str, Notice]]:
    forecasts, waits = steps.staffed.forecasts.queues, steps.waits
    first, *others = (each.findings.other_queues for each in forecasts.values())
    if left_out := {name: rows for name, rows in first.items() if all(name in also for also in others)}:
        names = [name or "(empty)" for name in sorted(left_out, key=lambda name: -left_out[name])]
        yield "", warning("queues left out", rows=sum(left_out.values()), names=names)
    for name, queue in forecasts.items():
        yield from ((name, notice) for notice in queue.findings.notices)
    for staffed, people in zip(steps.staffed.pools, steps.people.pools, strict=True):
        yield from (*staffed.notices, *people.notices)
    yield from ((name, essential("surges", ratios=queue.surges)) for name, queue in forecasts.items() if queue.surges)
    yield from steps.backtest.notices
    for shifts in steps.shifts.pools if steps.shifts else ():
        yield from shifts.notices
    if steps.shifts and steps.staffed.separate_teams and not steps.shifts.separate_teams:
        yield "", essential("no separate shifts")
    if max_servers is not None and sum(len(staffed.pool.groups) for staffed in steps.staffed.pools) > 1:
        yield "", essential("shared limit", limit=max_servers)
    if has_time_limit:
        yield "", essential("time limit unused")
    for name, queue in forecasts.items():
        check, lacking = waits.check_of(name), "others' agents" if waits.names_agents else "no presence"
        if check is None and queue.basis.is_real:
            yield name, essential(lacking if name in waits.by_queue else "no waits")
        if check and given_shrinkage is not None and given_shrinkage < check.unavailable - 0.005:
            yield name, warning("little shrinkage", given=given_shrinkage, measured=check.unavailable)


def assemble_plan(
    steps: StepResults,
    groups: Sequence[Group],
    employment: Employment,
    max_servers: int | None,
    *,
    has_time_limit: bool,
) -> Plan:
    """The plan, with its queues and groups in the order in which they were asked for."""
    plan, shrinkage = steps.staffed, shrinkage_by_group(groups, employment.shrinkage, steps.waits)
    if_separate, places = plan.shrinkage_if_separate(shrinkage), range(len(plan.pools))
    pool_of = {name: place for place in places for name in plan.pools[place].pool.queues}
    queues = {
        name: _queue_result(steps, pool_of[name], name, if_separate[name], max_servers)
        for name in plan.forecasts.queues
    }
    by_name = {result.group.name: result for place in places for result in _group_results(steps, place, shrinkage)}
    return Plan(
        queues=queues,
        groups={group.name: by_name[group.name] for group in groups},
        forecasts=plan.forecasts,
        employment=employment,
        what_ifs=[
            replace(what_if, promises=_with_model_error(steps.waits, {name: what_if.promises[name] for name in queues}))
            for what_if in of_all_pools([people.what_ifs for people in steps.people.pools])
        ],
        limit_cut=plan.limit_cut,
        separate_teams=_separate_teams(steps, queues, by_name, if_separate),
        steering_moves=_steering_moves(plan),
        pooled_observed=steps.waits.pooled,
        notices=list(_notices(steps, employment.shrinkage, max_servers, has_time_limit=has_time_limit)),
        pools=plan.pools,
    )
