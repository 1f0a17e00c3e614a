"""How many people were at work, minute by minute."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

import numpy as np

from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.day import Day
from peakstaff.model.history import History
from peakstaff.model.roster import Roster
from peakstaff.model.spells import AgentTime, Spells
from peakstaff.model.week import DAY, HOUR, MINUTE

LONGEST_GAP = 30 * MINUTE  # between an agent's calls, for them to count as present meanwhile
FEWEST_DAYS = 3  # on which people are known, for a fit
MINUTES = DAY // MINUTE


class PresenceSource(Enum):
    """What shows who was at work."""

    CALLS = "calls"
    LOGINS = "logins"
    REPORT = "report"
    ROSTER = "roster"


@dataclass(frozen=True, eq=False)
class Presence:
    source: PresenceSource
    heads: Floats  # the history's days by minutes: the mean number present; NaN on a day that is not known
    paused: float = 0.0  # the share of the time at work that is known to be breaks, and is not in `heads`

    @property
    def is_known(self) -> Flags:
        return np.isfinite(self.heads.sum(axis=1))

    @property
    def hours(self) -> Floats:
        return self.heads.sum(axis=1) * MINUTE / HOUR


def _inside(starts: Floats, ends: Floats) -> Callable[[Floats], Flags]:
    """A function that tells whether each time falls in any of these stretches."""
    starts, ends = np.sort(starts), np.sort(ends)
    return lambda times: starts.searchsorted(times, "right") > ends.searchsorted(times, "right")


def _of_agents(history: History, time: AgentTime) -> Presence:
    """Presence from agents' calls and logins. Each agent's days are laid after the last one's, for a single sweep."""
    origin = DAY * float(history.dates[0].astype(int))
    span = DAY * float((history.dates[-1] - history.dates[0]).astype(int) + 2)

    def laid_out(spells: Spells | None) -> tuple[Floats, Floats]:
        if spells is None:
            return np.empty(0), np.empty(0)
        starts, ends = (edge - origin + span * spells.agents for edge in (spells.starts, spells.ends))
        order = np.argsort(starts)
        return starts[order], np.maximum.accumulate(ends[order])

    (starts, ends), logins, pauses = map(laid_out, (time.work, time.logged_in, time.paused))
    never_logs_in = ~np.isin(starts[1:] // span, logins[0] // span)
    is_bridged = never_logs_in & (starts[1:] - ends[:-1] <= LONGEST_GAP)
    ends[:-1] = np.where(is_bridged, np.maximum(starts[1:], ends[:-1]), ends[:-1])
    edges = np.unique(np.concatenate([starts, ends, *logins, *pauses]))
    is_working = _inside(starts, ends)(edges)
    at_work = is_working | _inside(*logins)(edges)
    is_present = at_work & ~_inside(*pauses)(edges)
    changes = np.diff(is_present.astype(int), prepend=0)
    times, changes = edges[changes != 0] % span, changes[changes != 0]
    order = np.argsort(times)
    so_far = np.append(0, np.cumsum(np.cumsum(changes[order])[:-1] * np.diff(times[order])))
    minutes = DAY * (history.dates - history.dates[0]).astype(float)[:, None] + MINUTE * np.arange(MINUTES + 1)
    heads = np.diff(np.interp(minutes, times[order], so_far)).round(6) / MINUTE
    paused = 1 - (is_present[:-1] @ np.diff(edges)) / (at_work[:-1] @ np.diff(edges))
    source = PresenceSource.LOGINS if len(logins[0]) else PresenceSource.CALLS
    return Presence(source, np.where(heads.any(axis=1, keepdims=True), heads, np.nan), float(paused))


def _of_report(history: History, agents: Floats) -> Presence:
    """Presence from a report's staffed agents.

    An interval without a figure has those of its neighbours, or nobody if nobody came. Many such make a day unknown.
    """
    is_lacking, slots = np.isnan(agents) & (np.nan_to_num(history.counts, nan=1) > 0), np.arange(agents.shape[1])
    heads = np.full(agents.shape, np.nan)
    for day, (reported, lacking) in enumerate(zip(agents, is_lacking, strict=True)):
        if np.nansum(reported) and np.nansum(history.counts[day, lacking]) <= 0.2 * np.nansum(history.counts[day]):
            heads[day] = np.interp(slots, slots[~lacking], np.nan_to_num(reported[~lacking]))
    return Presence(PresenceSource.REPORT, heads[:, np.arange(MINUTES) * MINUTE // history.slot])


def _of_roster(history: History, roster: Roster) -> Presence:
    heads, minutes = np.full((len(history.dates), MINUTES), np.nan), MINUTE * np.arange(MINUTES + 1.0)
    for day, date in enumerate(history.dates):
        if Day.named(date) in roster.days:
            heads[day] = np.diff(roster.on(date).total_until(minutes)) / MINUTE
    return Presence(PresenceSource.LOGINS if roster.is_of_logins else PresenceSource.ROSTER, heads, roster.paid_breaks)


def presence_of(history: History, roster: Roster | None) -> Presence | None:
    """Who was at work: by their logins, or else as the file shows, or else by a roster on the dates that it names."""
    time, reported = history.agent_time, history.reported
    if roster and roster.is_of_logins and not (time and time.logged_in):
        logins = _of_roster(history, roster)
        if logins.is_known.sum() >= FEWEST_DAYS:
            return logins
    if time and np.any(time.work.ends > time.work.starts):
        return _of_agents(history, time)
    if reported and reported.agents is not None:
        return _of_report(history, reported.agents)
    return _of_roster(history, roster) if roster else None
