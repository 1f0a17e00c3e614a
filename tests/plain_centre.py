"""A plain simulator of people who work a printed plan. It imports nothing from peakstaff.

It follows the rules that the manual states: for routing, shrinkage, chat, closing time and the clock of deferred work.
Time is in seconds from the plan's first midnight, and staffing is given for each `STEP`.
"""

import heapq
import math
from collections import deque
from dataclasses import dataclass

import numpy as np
import pandas as pd

DAY, STEP = 86_400, 300
STEPS_A_DAY, STEPS_A_QUARTER_HOUR = DAY // STEP, 3


@dataclass(frozen=True)
class Team:
    serves: tuple[str, ...]
    order: str = "fifo"
    concurrency: int = 1
    stays: int = 1800  # seconds after closing, in which it still takes customers


def _step(clock):
    hours, minutes = clock.split(":")
    return (int(hours) * 3600 + int(minutes) * 60) // STEP


def _span(day, start, end, earliest=0):
    """The steps from a clock time on a day, but not before `earliest`, to the next time that the clock shows `end`."""
    first = day * STEPS_A_DAY + _step(start)
    first += STEPS_A_DAY * (first < earliest)
    return first, first + ((_step(end) - first) % STEPS_A_DAY or STEPS_A_DAY)


def people_in_table(rows, first_day, days):
    people = np.zeros(days * STEPS_A_DAY, int)
    for date, start, end, count in rows[["date", "start", "end", "people"]].itertuples(index=False):
        people[slice(*_span((pd.Timestamp(date) - first_day).days, start, end))] = count
    return people


def people_on_shifts(rows, first_day, days):
    """Those who are on shift and not on a break, and the share of the paid time that breaks take. All are paid."""
    people, on_breaks, paid = np.zeros((days + 2) * STEPS_A_DAY, int), 0, 0
    for shift in rows.itertuples():
        first, stop = _span((pd.Timestamp(shift.day) - first_day).days + 1, shift.start, shift.end)
        people[first:stop] += shift.people
        paid += shift.people * (stop - first)
        for pause in shift.breaks.split() if isinstance(shift.breaks, str) else ():
            leaves, returns = _span(first // STEPS_A_DAY, *pause.split("-"), earliest=first)
            people[leaves:returns] -= shift.people
            on_breaks += shift.people * (returns - leaves)
    return people[STEPS_A_DAY:-STEPS_A_DAY], on_breaks / max(paid, 1)


def serving(people, absence, rng):
    """In each quarter hour, a part of a server is there with that chance. Of any people at work, one serves."""
    luck = np.repeat(rng.random(len(people) // STEPS_A_QUARTER_HOUR), STEPS_A_QUARTER_HOUR)
    return np.maximum(np.floor(people * (1 - absence) + luck), np.minimum(people, 1)).astype(int)


def _changes(teams, servers, is_open):
    """Each change in the customers that a team can hold, as (time, team, level)."""
    changes = []
    for number, (name, team) in enumerate(teams.items()):
        levels = servers[name] * is_open * team.concurrency
        for closing in np.flatnonzero(is_open[:-1] & ~is_open[1:]) + 1:
            levels[closing : closing + team.stays // STEP] = levels[closing - 1]
        steps = np.flatnonzero(np.diff(levels, prepend=0))
        changes += [(float(STEP * step), number, int(levels[step])) for step in steps]
    return sorted(changes)


def service_starts(customers, teams, servers, is_open, time_limits):
    """When each customer's service starts, or infinity. `customers` has time, queue, service and patience, by time."""
    arrival, queue, service = (customers[column].tolist() for column in ("time", "queue", "service"))
    gives_up = (customers["time"] + customers["patience"]).tolist()
    listed, lines = list(teams.values()), {name: deque() for name in time_limits}
    able = {name: [number for number, team in enumerate(listed) if name in team.serves] for name in lines}
    starts, busy, level = [math.inf] * len(arrival), [0] * len(listed), [0] * len(listed)
    changes, departures, arrived = deque([*_changes(teams, servers, is_open), (math.inf, 0, 0)]), [(math.inf, 0)], 0
    urgency = {
        "fifo": lambda name: arrival[lines[name][0]],
        "priority": lambda name: 0,
        "deadline": lambda name: arrival[lines[name][0]] + time_limits[name],
    }

    def take_customers(number, now):
        team = listed[number]
        while busy[number] < level[number]:
            for name in team.serves:
                while lines[name] and gives_up[lines[name][0]] <= now:
                    lines[name].popleft()
            if not (waiting := [name for name in team.serves if lines[name]]):
                return
            customer = lines[min(waiting, key=urgency[team.order])].popleft()
            starts[customer], busy[number] = now, busy[number] + 1
            heapq.heappush(departures, (now + service[customer], number))

    while (
        now := min(changes[0][0], departures[0][0], arrival[arrived] if arrived < len(arrival) else math.inf)
    ) < math.inf:
        if changes[0][0] == now:
            while changes[0][0] == now:
                _, number, new_level = changes.popleft()
                level[number] = new_level
            freed = range(len(listed))
        elif departures[0][0] == now:
            freed = [heapq.heappop(departures)[1]]
            busy[freed[0]] -= 1
        else:
            lines[queue[arrived]].append(arrived)
            freed, arrived = able[queue[arrived]], arrived + 1
        for number in freed:
            take_customers(number, now)
    return np.array(starts)


def open_seconds(times, is_open):
    """The time for which the centre has been open by each moment."""
    edges = STEP * np.arange(len(is_open) + 1)
    return np.where(np.isinf(times), np.inf, np.interp(times, edges, np.append(0, np.cumsum(is_open) * STEP)))
