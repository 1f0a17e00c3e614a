"""A roster of shifts, with what it leaves uncovered."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.roster import SHIFT_COLUMNS
from peakstaff.model.week import DAY, HOUR, clock
from peakstaff.shifts.need import Need, total_between
from peakstaff.shifts.program import Program
from peakstaff.shifts.rules import Rules

TOUR_COLUMNS = ("shift", "start", "first_day", "last_day", "people", "end")


@dataclass(frozen=True)
class Crew:
    """People with the same shift and the same breaks. Times are on the table's clock."""

    type: int
    start: float
    end: float
    breaks: tuple[tuple[float, float], ...]
    people: int

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True)
class TourCrew:
    type: int
    clock: float
    days: tuple[int, ...]
    people: int
    length: float = 0.0  # of each shift


@dataclass(frozen=True)
class Shortage:
    start: float
    end: float
    people: int

    @property
    def hours(self) -> float:
        return self.people * (self.end - self.start) / HOUR


def _clock_range(start: float, end: float) -> tuple[str, str]:
    return clock(start % DAY), clock(end % DAY or DAY)


@dataclass(frozen=True, eq=False)
class ShiftRoster:
    need: Need
    rules: Rules
    crews: tuple[Crew, ...]
    tours: tuple[TourCrew, ...]
    bound: float = 0.0  # no roster that covers as much has a lower price
    covers_most: bool = True  # False if time ran out before that was proven

    def _paid_hours_each(self, crew: Crew) -> float:
        return self.rules.types[crew.type].paid_seconds(crew.length) / HOUR

    def _price_each(self, crew: Crew) -> float:
        return self.rules.types[crew.type].price(crew.length)

    @property
    def paid_hours(self) -> float:
        return sum(crew.people * self.rules.types[crew.type].paid_seconds(crew.length) for crew in self.crews) / HOUR

    @property
    def price(self) -> float:
        return sum(crew.people * self._price_each(crew) for crew in self.crews)

    @property
    def shifts(self) -> int:
        return sum(crew.people for crew in self.crews)

    def _daily(self, per_shift: Callable[[Crew], float]) -> Floats:
        """Each day's total of a value for each shift. A shift across midnight is shared out by its hours."""
        totals = np.zeros(len(self.need.days))
        for crew in self.crews:
            day = int(crew.start // DAY)
            late = max(crew.end - (day + 1) * DAY, 0) / crew.length
            for own, share in ((day, 1 - late), (day + 1, late)):
                if 0 <= own < len(totals) or not self.need.is_dated:
                    totals[own % len(totals)] += share * crew.people * per_shift(crew)
        return totals

    @property
    def daily_paid_hours(self) -> Floats:
        return self._daily(self._paid_hours_each)

    @property
    def daily_price(self) -> Floats:
        return self._daily(self._price_each)

    @property
    def daily_shifts(self) -> Floats:
        return self._daily(lambda _: 1.0)

    @property
    def paid_break_share(self) -> float:
        """Of the paid time."""
        paid = [sum(each.length for each in kind.breaks if each.paid) for kind in self.rules.types]
        return sum(crew.people * paid[crew.type] for crew in self.crews) / HOUR / (self.paid_hours or 1.0)

    def on_duty(self) -> tuple[Floats, Ints]:
        """Edges that include those of the table, and the people who are on shift and not on a break between them."""
        need = self.need
        spans = [(crew.start, crew.end, crew.people) for crew in self.crews]
        spans += [(*times, -crew.people) for crew in self.crews for times in crew.breaks]
        if not need.is_dated:
            spans += [(start - need.period, end - need.period, people) for start, end, people in spans]
        starts, ends, people = np.array(spans).reshape(-1, 3).T
        starts, ends = starts.clip(0, need.period), ends.clip(0, need.period)
        edges = np.unique(np.concatenate([[0, need.period], starts, ends, need.starts, need.ends]))
        return edges, total_between(edges, starts, ends, people.astype(np.int64))

    def surplus(self) -> tuple[Floats, Ints]:
        edges, people = self.on_duty()
        return edges, people - total_between(edges, self.need.starts, self.need.ends, self.need.people)

    def shortages(self) -> list[Shortage]:
        """Neighbouring stretches that are equally short are joined."""
        edges, surplus = self.surplus()
        found: list[Shortage] = []
        for slot in np.flatnonzero(surplus < 0):
            start, end, people = float(edges[slot]), float(edges[slot + 1]), int(-surplus[slot])
            if found and (found[-1].end, found[-1].people) == (start, people):
                start = found.pop().start
            found.append(Shortage(start, end, people))
        return found

    def _times(self, start: float, end: float) -> tuple[str, str]:
        return ("", "") if self.rules.in_whole_days else _clock_range(start, end)

    def table(self) -> pd.DataFrame:
        rows = []
        for crew in self.crews:
            kind, day = self.rules.types[crew.type], self.need.day_name(int(crew.start // DAY))
            breaks = " ".join("-".join(_clock_range(*times)) for times in crew.breaks)
            hours = round(self._paid_hours_each(crew), 6)
            rows.append((day, kind.name, *self._times(crew.start, crew.end), breaks, crew.people, hours))
        return pd.DataFrame(rows, columns=list(SHIFT_COLUMNS))

    def tour_table(self) -> pd.DataFrame:
        """Among dates, a tour that wraps round stands for those under way at the table's start and at its end."""
        rows = []
        for tour in self.tours:
            runs, (start, end) = [tour.days], self._times(tour.clock, tour.clock + tour.length)
            if self.need.is_dated:
                inside = [day for day in tour.days if day < len(self.need.days)]
                runs = [tuple(day for day in inside if (day >= tour.days[0]) == late) for late in (False, True)]
            for days in filter(None, runs):
                ends = (self.need.day_name(days[0]), self.need.day_name(days[-1]))
                rows.append((days[0], self.rules.types[tour.type].name, start, *ends, tour.people, end))
        table = pd.DataFrame(rows, columns=["order", *TOUR_COLUMNS])
        return table.sort_values(["order", "start"], kind="stable").drop(columns="order")


def roster_from(program: Program, people: Ints, values: Floats) -> ShiftRoster:
    """Whoever takes one break first also takes the next first, which keeps each person's breaks apart."""
    counts = values.round().astype(np.int64)
    patterns: Counter[tuple[float, int, float, tuple[tuple[float, float], ...]]] = Counter()
    for number in np.flatnonzero(counts[: len(program.shifts)]):
        shift = program.shifts[number]
        taken = [
            [(start, start + window.length) for start in np.repeat(window.starts, counts[variables]).tolist()]
            for window, variables in zip(shift.breaks, program.breaks[number], strict=True)
        ]
        for person in range(counts[number]):
            patterns[shift.start, shift.type, shift.end, tuple(own[person] for own in taken)] += 1
    crews = [Crew(kind, start, end, breaks, count) for (start, kind, end, breaks), count in sorted(patterns.items())]
    on_tours = counts[program.size - len(program.tours) :].tolist()
    tours = [
        TourCrew(tour.form.type, tour.form.clock, tour.days, count, tour.form.length)
        for tour, count in zip(program.tours, on_tours, strict=True)
        if count
    ]
    return ShiftRoster(replace(program.need, people=people), program.rules, tuple(crews), tuple(tours))
