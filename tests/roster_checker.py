"""Shift rules in whole minutes, checked and solved the plain, slow way. It shares no code with the product.

A table is {(day, start): people} for intervals of `step` minutes. Days are numbers; a week of 7 repeats if `cyclic`.
"""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.optimize import LinearConstraint, milp

DAY = 1440


def minutes(text):
    return 60 * int(text[:2]) + int(text[3:])


def clock(time):
    return f"{time // 60:02d}:{time % 60:02d}"


@dataclass
class Kind:
    length: int
    starts: tuple = (0, DAY - 1)
    breaks: list = field(default_factory=list)  # (length, earliest, latest, paid)
    days: tuple = tuple(range(7))
    cost: float | None = None
    max_share: float | None = None
    min_people: int | None = None
    longest: int | None = None

    def paid_hours(self, length):
        return (length - sum(own for own, _, _, paid in self.breaks if not paid)) / 60

    def lengths(self, step):
        return range(self.length, (self.longest or self.length) + 1, step)

    def written(self):
        breaks = [{"length": f"{n}min", "after": [f"{a}min", f"{b}min"], "paid": p} for n, a, b, p in self.breaks]
        days = [["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][day] for day in self.days]
        keys = {
            "length": f"{self.length}min" + (f"-{self.longest}min" if self.longest else ""),
            "starts": "-".join(map(clock, self.starts)),
            "breaks": breaks,
            "days": days,
        }
        optional = {key: getattr(self, key) for key in ("cost", "max_share", "min_people")}
        return keys | {key: value for key, value in optional.items() if value is not None}


@dataclass
class Problem:
    table: dict
    step: int
    types: dict
    max_start_times: int | None = None
    days_on: int | None = None
    max_people: int | None = None
    cyclic: bool = True

    def written(self):
        keys = {key: getattr(self, key) for key in ("max_start_times", "days_on", "max_people")}
        return {"types": {name: kind.written() for name, kind in self.types.items()}} | keys

    def interval(self, time):
        day, clock = divmod(time, DAY)
        return day % 7 if self.cyclic else day, clock - clock % self.step

    def working(self, start, length, breaks):
        """The quarter hours that one person works."""
        away = [time for first, own in breaks for time in range(first, first + own, 15)]
        assert len(set(away)) == len(away), "breaks overlap"
        assert set(away) <= set(range(start, start + length)), "a break is outside the shift"
        return [
            time % (7 * DAY) if self.cyclic else time for time in range(start, start + length, 15) if time not in away
        ]

    def quarters(self):
        return {
            DAY * day + start + more: n for (day, start), n in self.table.items() for more in range(0, self.step, 15)
        }

    def _person(self, row):
        kind, start = self.types[row["shift"]], DAY * row["day"] + minutes(row["start"])
        assert (
            kind.starts[0] <= start % DAY <= kind.starts[1] and start % self.step == 0 and row["day"] % 7 in kind.days
        )
        length = (minutes(row["end"]) - start) % DAY or DAY
        assert length in kind.lengths(self.step) and row["paid_hours"] == kind.paid_hours(length)
        taken = []
        for text in row["breaks"].split():
            first, last = map(minutes, text.split("-"))
            taken.append((start + (first - start) % DAY, (last - first) % DAY))
        assert len(taken) == len(kind.breaks) and any(
            all(
                own == rule[0] and rule[1] <= first - start <= rule[2]
                for (first, own), rule in zip(taken, order, strict=True)
            )
            for order in itertools.permutations(kind.breaks)
        )
        return self.working(start, length, taken)

    def _people_in_tours(self, rows):
        """Finds people, each with `days_on` days in a row of one type, start and end, who work exactly these shifts."""
        days, people = np.array([[(day - first) % 7 < self.days_on for first in range(7)] for day in range(7)]), 0
        for form in {(row["shift"], row["start"], row["end"]) for row in rows}:
            own = Counter(row["day"] for row in rows if (row["shift"], row["start"], row["end"]) == form)
            daily = [own[day] for day in range(7)]
            found = milp(np.ones(7), integrality=1, constraints=LinearConstraint(days, daily, daily))
            assert found.success, "the shifts do not make tours"
            people += round(found.fun)
        return people

    def check(self, rows):
        """Rebuilds a roster person by person. Returns its hours short, its price and its people."""
        rows = [row for row in rows for _ in range(row["people"])]
        at_work, needed = Counter(time for row in rows for time in self._person(row)), self.quarters()
        inside = range(min(needed) // DAY * DAY, (max(needed) // DAY + 1) * DAY)
        assert all(time in needed for time in at_work if self.cyclic or time in inside), "work while closed"
        for name, kind in self.types.items():
            assert sum(row["shift"] == name for row in rows) <= (kind.max_share or 1) * len(rows) + 1e-9
        for name, day in self._days_with_minimums():
            assert sum((row["shift"], row["day"]) == (name, day) for row in rows) >= self.types[name].min_people
        assert len({row["start"] for row in rows}) <= (self.max_start_times or DAY)
        people = self._people_in_tours(rows) if self.days_on else len(rows)
        if self.max_people is not None:
            daily = Counter(row["day"] for row in rows).values()
            assert (people if self.days_on else max(daily, default=0)) <= self.max_people
        price = sum(row["paid_hours"] * (self.types[row["shift"]].cost or 1) for row in rows)
        return sum(max(count - at_work[time], 0) for time, count in needed.items()) / 4, price, people

    def _patterns(self, kind, start, length):
        windows = [[(start + at, n) for at in range(a, b + 1, self.step)] for n, a, b, _ in kind.breaks]
        for breaks in itertools.product(*windows):
            try:
                work = self.working(start, length, breaks)
            except AssertionError:
                continue
            if all(self.interval(time) in self.table for time in work):
                yield work

    def _days_from(self, first):
        return [(first + step) % 7 for step in range(self.days_on or 1)]

    @cached_property
    def _columns(self):
        """Every way in which one person can work."""
        columns = []
        for (name, kind), first in itertools.product(self.types.items(), range(7)):
            days = self._days_from(first)
            for start, length in itertools.product(range(0, DAY, self.step), kind.lengths(self.step)):
                if kind.starts[0] <= start <= kind.starts[1] and set(days) <= set(kind.days):
                    daily = (self._patterns(kind, DAY * day + start, length) for day in days)
                    for patterns in itertools.product(*daily):
                        columns.append((name, start, first, length, Counter(itertools.chain(*patterns))))
        return columns

    def _days_with_minimums(self):
        names = [name for name, kind in self.types.items() if kind.min_people]
        columns = self._columns if names else []
        return {(name, day) for name, _, first, *_ in columns if name in names for day in self._days_from(first)}

    def optimum(self):
        """The same three numbers for the best roster, from every pattern of breaks and every set of start times.

        None if no roster keeps the rules.
        """
        starts = sorted({start for _, start, *_ in self._columns})
        choices = itertools.combinations(starts, min(self.max_start_times or DAY, len(starts)))
        unlimited, found = self._best(self._columns), []
        if unlimited is None or not self.max_start_times:
            return unlimited
        for chosen in choices:
            found.append(self._best([column for column in self._columns if column[1] in chosen]))
            if found[-1] == unlimited:  # no other choice can do better
                break
        return min(filter(None, found), default=None)

    def _best(self, columns):
        needed = self.quarters()
        spare = np.zeros(len(needed))
        cover = np.array([[work[time] for *_, work in columns] for time in needed]).reshape(len(needed), -1)
        rules = [LinearConstraint(np.hstack([cover, np.eye(len(needed))]), list(needed.values()))]
        for name, kind in self.types.items():
            shares = [(own == name) - (kind.max_share or 1) for own, *_ in columns]
            rules.append(LinearConstraint(np.append(shares, spare), ub=0))
        for day in range(7) if self.max_people is not None else ():
            counted = [bool(self.days_on) or first == day for _, _, first, *_ in columns]
            rules.append(LinearConstraint(np.append(counted, spare), ub=self.max_people))
        for name, day in self._days_with_minimums():
            counted = [own == name and day in self._days_from(first) for own, _, first, *_ in columns]
            rules.append(LinearConstraint(np.append(counted, spare), lb=self.types[name].min_people))
        prices = [
            self.types[name].paid_hours(length) * (self.types[name].cost or 1) * (self.days_on or 1)
            for name, _, _, length, _ in columns
        ]
        aims = [
            np.append(np.zeros(len(columns)), spare + 0.25),
            np.append(prices, spare),
            np.append(np.ones(len(columns)), spare),
        ]
        best = []
        for aim in aims:
            found = milp(aim, integrality=1, constraints=rules, options={"mip_rel_gap": 0})
            if not found.success:
                return None
            best.append(round(found.fun, 3))
            rules.append(LinearConstraint(aim, ub=best[-1] + 2e-3))
        return tuple(best)
