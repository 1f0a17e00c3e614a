"""What a drawn centre's printed people and shifts deliver on fresh days, beside what its plan promised."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import plain_centre
from drawn_centres import FIRST_DAY, HISTORY_DAYS
from plain_centre import DAY, STEPS_A_DAY

import peakstaff

TOLERANCE = 0.025
STANDARD_ERRORS = 2.5  # of the history's load, and of the simulation
CUSTOMERS, FEWEST_RUNS, MOST_RUNS = 120_000, 12, 100  # for one result; a run is the plan's days once
DAYS_AFTER = 4  # on which the plan's first days are worked again, so that its last email is answered
START = FIRST_DAY + pd.Timedelta(days=HISTORY_DAYS)


@dataclass(frozen=True)
class Staffing:
    """What a planner is told to work. Each mapping is by group."""

    people: dict[str, np.ndarray]  # at work in each step
    absence: dict[str, float]
    seats: dict[str, np.ndarray | float]  # the most who may serve at once


def plan_for(centre, seed):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return peakstaff.plan(centre.log(np.random.default_rng([seed, 1])), **centre.keys)


def printed_staffing(centre, plan):
    """The shifts if the plan has any, and else its table of people."""
    days, staffing = centre.other_keys["days_ahead"], Staffing({}, {}, {})
    table = next(table for table in (plan.shifts, plan.groups, plan.dated) if table is not None)
    for name in centre.teams:
        rows, on_breaks = table[table["group"] == name] if len(centre.queues) > 1 else table, 0
        if plan.shifts is None:
            staffing.people[name] = plain_centre.people_in_table(rows, START, days)
        else:
            staffing.people[name], on_breaks = plain_centre.people_on_shifts(rows, START, days)
        staffing.absence[name] = max(1 - (1 - centre.shrinkage) / (1 - on_breaks), 0)
        limits = (keys.get("max_servers", math.inf) for keys in (centre.other_keys, centre.groups.get(name, {})))
        staffing.seats[name] = min(limits)
        if plan.groups is not None and "max_servers" in plan.groups:
            shares = plan.groups[plan.groups["group"] == name]
            staffing.seats[name] = plain_centre.people_in_table(
                shares.assign(people=shares["max_servers"]), START, days
            )
    return staffing


def _one_run(centre, staffing, rng, loads):
    """Each queue's customers who were served in time, and all its customers."""
    counted = centre.other_keys["days_ahead"]
    days = counted + (DAYS_AFTER if any(queue.is_deferred for queue in centre.queues.values()) else 1)
    servers, is_open = {}, centre.is_open(days)
    for name, people in staffing.people.items():
        people, seats = (np.resize(each, days * STEPS_A_DAY) for each in (people, staffing.seats[name]))
        servers[name] = np.minimum(plain_centre.serving(people, staffing.absence[name], rng), seats).astype(int)
    customers, limits = centre.customers(days, rng, loads), {n: queue.time_limit for n, queue in centre.queues.items()}
    starts, times = plain_centre.service_starts(customers, centre.teams, servers, is_open, limits), customers["time"]
    open_waits = plain_centre.open_seconds(starts, is_open) - plain_centre.open_seconds(times, is_open)
    results = []
    for name, queue in centre.queues.items():
        waits = (open_waits if queue.is_deferred else starts - times)[
            (customers["queue"] == name) & (times < counted * DAY)
        ]
        results.append((np.sum(waits <= queue.time_limit), len(waits)))
    return results


def delivered(centre, staffing, seed, loads=None):
    """Each queue's service level, with its standard error."""
    rng, days = np.random.default_rng([seed, 2]), centre.other_keys["days_ahead"]
    runs = np.clip(CUSTOMERS // sum(centre.rates(name, days).sum() for name in centre.queues), FEWEST_RUNS, MOST_RUNS)
    in_time, offered = np.array([_one_run(centre, staffing, rng, loads) for _ in range(int(runs))]).T
    levels = in_time.sum(axis=1) / offered.sum(axis=1)
    errors = (in_time - levels[:, None] * offered).std(axis=1, ddof=1) / offered.mean(axis=1) / math.sqrt(runs)
    return pd.DataFrame({"delivered": levels, "error": errors}, list(centre.queues))


def broken_limits(centre, staffing):
    """The groups with more people at work than it takes to fill their seats, and `all` if there are too many seats."""
    broken = [
        name
        for name, people in staffing.people.items()
        if (people > np.ceil(staffing.seats[name] / (1 - staffing.absence[name]) - 1e-9)).any()
        or np.max(staffing.seats[name]) > centre.groups.get(name, {}).get("max_servers", math.inf)
    ]
    return broken + ["all"] * bool(
        np.max(sum(staffing.seats.values())) > centre.other_keys.get("max_servers", math.inf)
    )


def promises_held(centre, plan, staffing, seed):
    """A row for each queue.

    `unexplained` is how far the promise is above what the people deliver, beyond sampling error. That error is the
    simulation's, and the history's: the result is taken again with each load as low as chance could have shown it.
    """
    names = plan.expected["queue"] if len(centre.queues) > 1 else list(centre.queues)
    held = delivered(centre, staffing, seed).assign(expected=plan.expected["expected"].set_axis(names))
    at_best = held
    if (held["expected"] - held["delivered"]).max() > TOLERANCE:
        lighter = {name: 1 - STANDARD_ERRORS * centre.load_error(name) for name in centre.queues}
        at_best = delivered(centre, staffing, seed, lighter)
    return held.assign(unexplained=held["expected"] - at_best["delivered"] - STANDARD_ERRORS * at_best["error"])
