"""The step that sets the model beside the real waits, wherever the people behind those waits are known."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.group import Group
from peakstaff.model.history import History
from peakstaff.model.roster import Roster
from peakstaff.model.system import Target
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.from_file import forecast_queue
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.observed.check import ModelCheck, Observed, observe
from peakstaff.reading import Account, Reading

MOSTLY = 0.9  # of their agents' work, for some queues to count as the work of one team


@dataclass(frozen=True, eq=False)
class QueueEvidence:
    """What the check needs of one queue."""

    reading: Reading
    forecasts: Forecasts
    target: Target
    seed: int


@dataclass(frozen=True, eq=False)
class RealWaits:
    by_queue: Mapping[str, Observed]  # of the queues that show their waits
    names_agents: bool = False  # whether a log of several queues says who took each call
    pooled: Observed | None = None  # of all calls as one, where their agents serve several queues
    pooled_queues: Collection[str] = ()

    def check_of(self, queue: str) -> ModelCheck | None:
        observed = self.pooled if queue in self.pooled_queues else self.by_queue.get(queue)
        return observed.check if observed else None


def shrinkage_by_group(groups: Sequence[Group], given: float | None, waits: RealWaits | None) -> dict[str, float]:
    """Each group's shrinkage: as given, or else as measured, or else 0. A given one includes the measured time."""

    def measured(group: Group) -> float:
        shares = [check.unavailable for queue in group.serves if waits and (check := waits.check_of(queue))]
        return round(float(np.mean(shares or 0.0)), 3)

    return {group.name: measured(group) if given is None else given for group in groups}


def _as_team(whole: History, queue_names: Collection[str]) -> History | None:
    """Some queues of a log with their agents, or None if those agents spend much of their time on other queues."""
    log, agent_time = whole.log, whole.agent_time
    assert log and agent_time and log.agents is not None and log.queues is not None
    is_chosen = np.array([name in queue_names for name in (*log.queue_names, "")])[log.queues]
    work = np.nan_to_num(log.durations) if log.durations is not None else np.ones(len(is_chosen))
    on_chosen, on_all = (np.bincount(log.agents + 1, seconds)[1:] for seconds in (work * is_chosen, work))
    if not on_chosen.any() or on_chosen @ (on_chosen / np.maximum(on_all, 1e-9)) < MOSTLY * on_chosen.sum():
        return None
    return History.of_log(log.take(is_chosen), agent_time.of_agents(np.flatnonzero(2 * on_chosen > on_all)))


def _log_with_agents(reading: Reading | None) -> History | None:
    """The history of a log that names each call's queue and agent."""
    history = reading.content if reading else None
    if isinstance(history, History) and history.agent_time and history.log:
        return history if history.log.queues is not None and history.log.agents is not None else None
    return None


def check_waits(
    queues: Mapping[str, QueueEvidence],
    groups: Sequence[Group],
    rosters: Mapping[str, Reading],
    whole_file: Reading | None,
    whole_forecast: ForecastSettings | None,
) -> RealWaits:
    """Check each queue by itself where it has its own people, and else all calls together.

    `whole_file` has the rows of all queues, if they were read apart. `rosters` are by group.
    """
    whole, by_queue, unchecked = _log_with_agents(whole_file), {}, []
    histories = {
        name: each.reading.content for name, each in queues.items() if isinstance(each.reading.content, History)
    }
    by_group = {name: reading.content for name, reading in rosters.items() if isinstance(reading.content, Roster)}
    for name, history in histories.items():
        queue, serving = queues[name], [group for group in groups if name in group.serves]
        if name:  # its agents may also serve the file's other queues
            team = _as_team(whole, history.log.queue_names) if whole and history.log else None
            history = replace(history, agent_time=team.agent_time if team else None)
        roster = by_group.get(serving[0].name) if len(serving) == len(serving[0].serves) == 1 else None
        if observed := observe(queue.forecasts, history, queue.target, roster, queue.seed):
            by_queue[name], channel = observed, queue.forecasts.final.channel
            if name and not observed.check and not channel.is_deferred and channel.concurrency == 1:
                unchecked.append(name)

    calls, their_groups = None, [group for group in groups if set(group.serves) & set(unchecked)]
    if unchecked and whole and whole.log:
        others = [history.log for name, history in histories.items() if name not in unchecked]
        apart = {queue_name for log in others if log for queue_name in log.queue_names}
        calls = _as_team(whole, {*whole.log.queue_names, ""} - apart)
    if not calls and unchecked and by_group and all(set(group.serves) <= set(unchecked) for group in their_groups):
        calls = replace(History.together([histories[name] for name in unchecked]), agent_time=None)
    if not calls or not whole_forecast:
        return RealWaits(by_queue, bool(whole))
    roster = Roster.together([by_group[group.name] for group in their_groups]) if by_group else None
    forecasts = forecast_queue("", Reading(calls, Account("all calls together", "")), whole_forecast)
    first = queues[unchecked[0]]
    return RealWaits(by_queue, bool(whole), observe(forecasts, calls, first.target, roster, first.seed), unchecked)
