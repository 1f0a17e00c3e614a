"""What becomes of the work that is left at closing: a little overtime, and then a wait for the next opening."""

import math

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.demand.origins import WEEK
from peakstaff.planning.replay.segments import Segments
from peakstaff.simulation.customers import Customers

MOST_WEEKS = 52  # for which a backlog is served in opening hours; the rest of it is served without a break


def _staying_on(segments: Segments, staffing: Schedule) -> Schedule:
    stay, times = segments.demand.channel.stay_after_closing, np.union1d(staffing.times, segments.starts)
    servers = staffing.at(times)
    closings = 1 + np.flatnonzero((servers[1:] == 0) & (servers[:-1] > 0) & (segments.opening.at(times[1:]) == 0))
    leaving = np.minimum(times[closings] + stay, np.append(times, np.inf)[closings + 1])
    servers[closings] = servers[closings - 1]
    return Schedule.of(np.insert(times, closings + 1, leaving), np.insert(servers, closings + 1, 0))


def as_worked(segments: Segments, staffing: Schedule, work: float) -> Schedule:
    """The schedule as worked: people stay on after closing, and the last week repeats until `work` could be done."""
    worked, start, week = _staying_on(segments, staffing), segments.extra_week_start, WEEK * DAY
    before = worked.times < start
    times = np.append(start, worked.times[(worked.times > start) & (worked.times < start + week)])
    servers = worked.at(times)
    capacity = servers @ np.diff(times, append=start + week)
    weeks = min(math.ceil(work / capacity), MOST_WEEKS) if capacity else 1
    repeats = (times + week * np.arange(weeks)[:, None]).ravel()
    return Schedule(
        np.concatenate([worked.times[before], repeats, [start + weeks * week]]),
        np.concatenate([worked.servers[before], np.tile(servers, weeks), [max(servers.max(), 1)]]),
    )


def overtime(segments: Segments, staffing: Schedule, customers: Customers, starts: Floats) -> Floats:
    """The hours of service in closed time beyond those rostered, by the segment that they follow."""
    closed = Schedule(segments.opening.times, 1 - segments.opening.servers)
    finishes = starts + customers.services
    if not closed.servers.any():
        return np.zeros(len(segments.starts))
    following = closed.times.searchsorted(starts, "right")
    reaches_closed = (closed.servers[following - 1] > 0) | (finishes > np.append(closed.times, np.inf)[following])
    late = reaches_closed & (finishes > starts)
    if customers.patiences is not None:
        late &= starts - customers.arrivals <= customers.patiences
    starts, finishes = np.sort(starts[late]), np.sort(finishes[late])
    times = np.unique(np.concatenate([starts, finishes, closed.times, staffing.times]))
    busy = starts.searchsorted(times, "right") - finishes.searchsorted(times, "right")
    unrostered = np.maximum(busy - staffing.at(times), 0) * closed.at(times)
    return np.bincount(segments.at(times[:-1]), unrostered[:-1] * np.diff(times), len(segments.starts)) / HOUR
