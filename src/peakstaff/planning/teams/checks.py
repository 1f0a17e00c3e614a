"""What each queue really had, and the model against it wherever the people behind those waits are known."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.history import History
from peakstaff.model.roster import Roster
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.observed.check import Check, Observed, observe
from peakstaff.planning.teams.groups import Group
from peakstaff.planning.teams.queues import Queues

MOSTLY = 0.9  # of their agents' work, for some queues to count as a team's


@dataclass(frozen=True, eq=False)
class Checks:
    by_queue: dict[str, Observed]  # of those that show their waits
    names_agents: bool
    pooled: Observed | None = None  # of all calls as one, where their agents serve several queues
    in_pooled: Collection[str] = ()

    def of_queue(self, name: str) -> Check | None:
        observed = self.pooled if name in self.in_pooled else self.by_queue.get(name)
        return observed.check if observed else None

    def shrinkage(self, given: float | None, group: Group) -> float:
        """A planner's own includes the time that was measured, so the two are never added."""
        measured = [check.unavailable for name in group.serves if (check := self.of_queue(name))]
        return given if given is not None else round(float(np.mean(measured or 0.0)), 3)


def _as_team(whole: History, names: Collection[str]) -> History | None:
    """These queues of a log with their agents, unless those spend much of their time on other queues."""
    log, time = whole.log, whole.agent_time
    assert log and time and log.agents is not None and log.queues is not None
    is_own = np.array([name in names for name in (*log.queue_names, "")])[log.queues]
    work = np.nan_to_num(log.durations) if log.durations is not None else np.ones(len(is_own))
    on_these, on_all = (np.bincount(log.agents + 1, each)[1:] for each in (work * is_own, work))
    if not on_these.any() or on_these @ (on_these / np.maximum(on_all, 1e-9)) < MOSTLY * on_these.sum():
        return None
    return History.of_log(log.take(is_own), time.of_agents(np.flatnonzero(2 * on_these > on_all)))


def check_queues(
    queues: Queues,
    histories: Mapping[str, History],
    whole: History | None,
    rosters: Mapping[str, Roster],
    fit_calls: Callable[[History], Forecasts],
) -> Checks:
    """`whole` is the file with all of its queues. `rosters` are by group."""
    names_agents = bool(
        whole and whole.agent_time and whole.log and whole.log.queues is not None and whole.log.agents is not None
    )
    by_queue, shared = {}, []
    for name, history in histories.items():
        plan, serving = queues.plans[name], [group for group in queues.groups if name in group.serves]
        is_alone = len(serving) == len(serving[0].serves) == 1
        team = _as_team(whole, history.log.queue_names) if whole and names_agents and history.log else None
        history = replace(history, agent_time=team.agent_time if team else None)
        roster = rosters.get(serving[0].name) if is_alone else None
        if observed := observe(plan.forecasts, history, queues.targets[name], roster, plan.seed):
            by_queue[name] = observed
            final = plan.forecasts.final
            if not observed.check and not final.is_deferred and final.concurrency == 1:
                shared.append(name)
    calls = None
    if shared and whole and whole.log and names_agents:
        apart = {
            value
            for name, each in histories.items()
            if name not in shared and each.log
            for value in each.log.queue_names
        }
        calls = _as_team(whole, {*whole.log.queue_names, ""} - apart)
    groups = [group for group in queues.groups if set(group.serves) & set(shared)]
    if not calls and shared and rosters and all(set(group.serves) <= set(shared) for group in groups):
        calls = replace(History.together([histories[name] for name in shared]), agent_time=None)
    if not calls:
        return Checks(by_queue, names_agents)
    roster = Roster.together([rosters[group.name] for group in groups]) if rosters else None
    return Checks(
        by_queue,
        names_agents,
        observe(fit_calls(calls), calls, queues.targets[shared[0]], roster, queues.plans[shared[0]].seed),
        shared,
    )
