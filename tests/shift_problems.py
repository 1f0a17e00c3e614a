"""Problems of `roster_checker`, and how to pose them to the product."""

import numpy as np
import pandas as pd
from roster_checker import DAY, Kind, Problem

from peakstaff.config.shifts import ShiftKeys
from peakstaff.model.week import ONE_DAY, WEEKDAYS
from peakstaff.shifts.need import Need

MONDAY = np.datetime64("2027-03-01")


def posed(problem, **more):
    names = [WEEKDAYS[day] if problem.cyclic else str(MONDAY + day * ONE_DAY) for day, _ in problem.table]
    starts = 60.0 * np.array([start for _, start in problem.table])
    rows = pd.DataFrame(
        {"day": names, "start": starts, "end": starts + 60 * problem.step, "people": problem.table.values()}
    )
    return Need.of(rows), ShiftKeys.model_validate(problem.written() | more).rules()


def rows_of(roster):
    def number(day):
        return WEEKDAYS.index(day) if day in WEEKDAYS else int((np.datetime64(day) - MONDAY).astype(int))

    return [row | {"day": number(row["day"])} for row in roster.table().to_dict("records")]


def hourly(people, days=(0,), first=8):
    return {(day, 60 * hour): count for day in days for hour, count in enumerate(people, first) if count is not None}


def random_problem(seed):
    rng = np.random.default_rng(seed)
    tours, round_the_clock = seed % 4 == 0, seed % 3 == 0
    step = 240 if round_the_clock else 60
    days = range(7) if tours or round_the_clock else range(rng.integers(1, 3))
    starts = range(0, DAY, step) if round_the_clock else range(480, 1020, step)
    table = {(day, start): int(rng.integers(1, 7)) for day in days for start in starts}
    long, short = (Kind(720), Kind(480)) if round_the_clock else (Kind(420), Kind(int(rng.choice([180, 210, 240]))))
    if not round_the_clock:
        long.breaks = [(60, 120, 240, False), (30, 60, 300, True)][: rng.integers(0, 3 - tours)]
        short.starts = (480, int(rng.choice([660, 840])))
    if rng.random() < 0.5:
        long.cost, short.cost = 21.5, 19.25
    short.max_share = rng.choice([None, 0.25, 0.5])
    short.days = tuple(range(rng.choice([5, 7])))
    most_starts = rng.choice([None, 2]) if round_the_clock or seed % 2 else None
    most_people = rng.choice([None, None, 18 if tours else 7])
    return Problem(
        table,
        step,
        {"long": long, "short": short},
        most_starts,
        int(rng.choice([2, 3])) if tours else None,
        most_people,
    )
