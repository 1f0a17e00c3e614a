"""From a plan's keys to the plain values that the planning steps take."""

import math
from dataclasses import replace
from typing import Any

from peakstaff.config.plan import Plan as PlanKeys
from peakstaff.model.group import Group
from peakstaff.model.system import Target
from peakstaff.planning.demand.origins import Horizon
from peakstaff.planning.demand.settings import ChannelSettings, ForecastSettings
from peakstaff.planning.file_spec import FileSpec
from peakstaff.planning.spec import ONE_GROUP, UNNAMED, Employment, PlanSpec, QueueSpec
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.shifts.rules import Rules


def _forecast_settings(keys: PlanKeys) -> ForecastSettings:
    may_wait = keys.answer_within if all(target.allows_backlog for target in keys.targets) else 0.0
    plain: dict[str, Any] = {
        key: getattr(keys, key)
        for key in ("interval", "holdout", "open", "outliers", "drift", "arrival_scv", "holidays", "events")
    }
    return ForecastSettings(
        service=(keys.service.label, keys.service.value) if keys.service else None,
        patience=(keys.patience.label, keys.patience.value) if keys.patience else None,
        horizon=Horizon(math.ceil(keys.days_ahead), keys.lead),
        channel=ChannelSettings(keys.concurrency or 1, may_wait, keys.closed_hours != "skip"),
        **plain,
    )


def _goal(keys: PlanKeys, target: Target) -> StaffingGoal:
    flex, notice = (keys.flex, keys.notice or 0.0) if keys.flex else (0.0, 0.0)
    limits = keys.min_servers, keys.max_occupancy, keys.max_servers
    return StaffingGoal(target, keys.volume, *limits, keys.confidence, flex, notice)


def _groups(keys: PlanKeys) -> tuple[Group, ...]:
    if not keys.queues:
        return ONE_GROUP
    return tuple(
        Group(name, tuple(group.serves), group.order, group.cost, group.min_servers, group.max_servers)
        for name, group in keys.all_groups.items()
    )


def _rosters(keys: PlanKeys, groups: tuple[Group, ...]) -> dict[str, FileSpec]:
    """Each group's part of the planner's roster. The roster of a single group needs no column to name it."""
    if not (roster := keys.roster):
        return {}
    selections = {group.name: {"queues": [group.name]} if len(groups) > 1 else {} for group in groups}
    return {name: FileSpec(roster.data, "roster", roster.reading() | rows) for name, rows in selections.items()}


def _whole_file(keys: PlanKeys) -> FileSpec | None:
    """The file with all the calls that its agents took, if `queues` or `filter` may have left some out."""
    is_filtered = bool(keys.filter.keep or keys.filter.drop)
    if not keys.queues and not is_filtered:
        return None
    return FileSpec(keys.data, keys.kind, keys.reading() | {"overlaps": "keep", "keeps_agents_work": is_filtered})


def plan_specs(keys: PlanKeys) -> list[PlanSpec]:
    """A spec for each choice of targets. The n-th has each queue's n-th target, or its last if it has fewer."""
    queues, groups = keys.by_queue or {UNNAMED: keys}, _groups(keys)
    whole_file = _whole_file(keys)
    common = PlanSpec(
        queues={},
        groups=groups,
        employment=Employment(keys.shrinkage, keys.full_time),
        shift_rules=replace(keys.shifts.rules(), time_limit=Rules.time_limit) if keys.shifts else None,
        has_time_limit=bool(keys.shifts and keys.shifts.time_limit),
        rosters=_rosters(keys, groups),
        whole_file=whole_file,
        whole_forecast=replace(_forecast_settings(keys), channel=ChannelSettings()) if whole_file else None,
    )

    def queue_spec(name: str, choice: int) -> QueueSpec:
        queue = queues[name]
        goal = _goal(queue, queue.targets[min(choice, len(queue.targets) - 1)])
        return QueueSpec(
            FileSpec(keys.data, keys.kind, keys.reading(name)), _forecast_settings(queue), goal, queue.seed
        )

    choices = range(max(len(queue.targets) for queue in queues.values()))
    return [replace(common, queues={name: queue_spec(name, choice) for name in queues}) for choice in choices]
