"""The step that sets the model beside the real waits, wherever the people behind those waits are known."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.model.arrays import Flags
from peakstaff.model.group import Group
from peakstaff.model.history import History, Log
from peakstaff.model.roster import Roster
from peakstaff.model.system import Target
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.demand.from_file import forecast_queue
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.observed.check import ModelCheck, Observed, observe
from peakstaff.reading import Account, Reading

MOSTLY = 0.9  # of their agents' work, for some calls to count as the work of one team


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
    names_agents: bool = False  # whether a log that is read in parts says who took each call
    pooled: Observed | None = None  # of all calls as one, where the agents of a queue also take others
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


def _calls_among(whole: Log, part: Log) -> Flags:
    """Which calls of a whole log are in a part of it: those of its queues, less any that a filter has dropped."""
    is_in_part = np.ones(len(whole.times), bool)
    if whole.queues is not None and part.queues is not None:
        names = (*part.queue_names, "") if part.queues.min() < 0 else part.queue_names
        is_in_part = np.array([name in names for name in (*whole.queue_names, "")])[whole.queues]
    if is_in_part.sum() > len(part.times):
        of_whole, of_part = (
            log.times + 1j * (0 if log.durations is None else np.nan_to_num(log.durations)) for log in (whole, part)
        )
        is_in_part &= np.isin(of_whole, of_part)  # by time and duration, as the two parts of one number
    return is_in_part


def _as_team(whole: History, is_chosen: Flags) -> History | None:
    """Some calls of a log with their agents, or None if those agents spend much of their time on other calls."""
    log, agent_time = whole.log, whole.agent_time
    assert log and agent_time and log.agents is not None
    work = np.nan_to_num(log.durations) if log.durations is not None else np.ones(len(is_chosen))
    on_chosen, on_all = (np.bincount(log.agents + 1, seconds)[1:] for seconds in (work * is_chosen, work))
    if not on_chosen.any() or on_chosen @ (on_chosen / np.maximum(on_all, 1e-9)) < MOSTLY * on_chosen.sum():
        return None
    return History.of_log(log.take(is_chosen), agent_time.of_agents(np.flatnonzero(2 * on_chosen > on_all)))


def _log_with_agents(reading: Reading | None) -> History | None:
    """The history of a log that names each call's agent."""
    history = reading.content if reading else None
    if isinstance(history, History) and history.agent_time and history.log:
        return history if history.log.agents is not None else None
    return None


def check_waits(
    queues: Mapping[str, QueueEvidence],
    groups: Sequence[Group],
    rosters: Mapping[str, Reading],
    whole_file: Reading | None,
    whole_forecast: ForecastSettings | None,
) -> RealWaits:
    """Check each queue by itself where it has its own people, and else all calls together.

    `whole_file` has all the agents' calls, if queues or a filter take only some. `rosters` are by group.
    """
    whole, by_queue, unchecked = _log_with_agents(whole_file), {}, []
    histories = {
        name: each.reading.content for name, each in queues.items() if isinstance(each.reading.content, History)
    }
    by_group = {name: reading.content for name, reading in rosters.items() if isinstance(reading.content, Roster)}
    for name, history in histories.items():
        queue, serving = queues[name], [group for group in groups if name in group.serves]
        roster = by_group.get(serving[0].name) if len(serving) == len(serving[0].serves) == 1 else None
        if is_part := bool(name or whole):  # its agents may also take the file's other calls
            team = (
                _as_team(whole, _calls_among(whole.log, history.log)) if whole and whole.log and history.log else None
            )
            history = replace(history, agent_time=team.agent_time if team else None)
            roster = roster if name or team else None  # a plan's one roster is of those same agents
        if observed := observe(queue.forecasts, history, queue.target, roster, queue.seed):
            by_queue[name], channel = observed, queue.forecasts.final.channel
            if is_part and not observed.check and not channel.is_deferred and channel.concurrency == 1:
                unchecked.append(name)

    calls, their_groups = None, [group for group in groups if set(group.serves) & set(unchecked)]
    if unchecked and whole and whole.log:
        others = [history.log for name, history in histories.items() if name not in unchecked]
        is_apart = np.zeros(len(whole.log.times), bool)
        for log in filter(None, others):
            is_apart |= _calls_among(whole.log, log)
        calls = _as_team(whole, ~is_apart)
    if not calls and unchecked and by_group and all(set(group.serves) <= set(unchecked) for group in their_groups):
        calls = replace(History.together([histories[name] for name in unchecked]), agent_time=None)
    if not calls or not whole_forecast:
        return RealWaits(by_queue, bool(whole))
    roster = Roster.together([by_group[group.name] for group in their_groups]) if by_group else None
    forecasts = forecast_queue("", Reading(calls, Account("all calls together", "")), whole_forecast)
    first = queues[unchecked[0]]
    return RealWaits(by_queue, bool(whole), observe(forecasts, calls, first.target, roster, first.seed), unchecked)
