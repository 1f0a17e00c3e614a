"""Every shift and tour that the rules allow in a table's opening hours.

Shifts and breaks start on the table's grid. There are three exceptions, each where the grid alone would fail: a range
of starts that holds no point of the grid, a shift that must end at closing time, and a break that spans a closure.
A type with a range of lengths may end at either limit of the range, or between them on the grid or at closing time.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY
from peakstaff.shifts.need import Need
from peakstaff.shifts.rules import Break, Rules, ShiftType

MOST_CHOICES = 500_000  # of shifts, and of starts for their breaks
MOST_LENGTHS = 100  # of one type, from one start


@dataclass(frozen=True)
class Window:
    """When one break of a shift may start, on the table's clock."""

    length: float
    starts: tuple[float, ...]


@dataclass(frozen=True)
class Shift:
    """Its breaks are taken in order. Where windows overlap, each order is a shift of its own."""

    type: int
    start: float
    end: float
    breaks: tuple[Window, ...]

    @property
    def day(self) -> int:
        return int(self.start // DAY)

    @property
    def clock(self) -> float:
        return self.start % DAY

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def form(self) -> "Form":
        return Form(self.type, self.clock, self.length)


class Form(NamedTuple):
    """What stays the same on each day of a tour."""

    type: int
    clock: float
    length: float


@dataclass(frozen=True)
class Tour:
    form: Form
    days: tuple[int, ...]  # in a cycle of `tour_cycle` days


class _OpeningHours:
    def __init__(self, need: Need) -> None:
        starts, ends = need.with_neighbours()
        self.opens, self.closes = np.setdiff1d(starts, ends), np.setdiff1d(ends, starts)
        lengths = (ends - starts).astype(np.int64)
        usual = np.bincount(lengths).argmax()
        is_cut_short = (lengths < usual) & (np.isin(starts, self.opens) | np.isin(ends, self.closes))
        step = int(np.gcd.reduce(lengths[~is_cut_short]))
        self.grid = np.unique(np.concatenate([np.arange(*edges, step) for edges in zip(starts, ends, strict=True)]))
        self._edges = np.union1d(self.grid, self.closes)

    def ends(self, kind: ShiftType, start: float) -> list[float]:
        first, last = start + kind.length, start + (kind.longest or kind.length)
        between = self._edges[self._edges.searchsorted(first) : self._edges.searchsorted(last)]
        ends = sorted({first, *between.tolist(), last})
        if len(ends) > MOST_LENGTHS:
            raise InputError(
                f"'{kind.name}' has {len(ends):,} lengths on the table's grid, and the limit is {MOST_LENGTHS}: "
                "narrow its `length`, or use longer intervals"
            )
        return ends

    def points(self, first: float, last: float) -> list[float]:
        """Those of the grid in a range, or else its start."""
        return self.grid[self.grid.searchsorted(first) : self.grid.searchsorted(last, "right")].tolist() or [first]

    def closures(self, start: float, end: float) -> list[tuple[float, float]] | None:
        """The closed stretches between two times. None unless it is open at both."""
        first, last = self.opens.searchsorted(start, "right") - 1, self.closes.searchsorted(end)
        if first < 0 or last == len(self.closes) or start >= self.closes[first] or end <= self.opens[last]:
            return None
        return [(float(self.closes[number]), float(self.opens[number + 1])) for number in range(first, last)]


def _fitted(windows: Sequence[Window]) -> tuple[Window, ...] | None:
    """Without the starts that leave no room for the breaks before or after. None if these cannot be taken in order."""
    starts = [list(window.starts) for window in windows]
    for place in range(1, len(windows)):
        free_from = min(starts[place - 1], default=np.inf) + windows[place - 1].length
        starts[place] = [start for start in starts[place] if start >= free_from]
    for place in reversed(range(len(windows) - 1)):
        latest = max(starts[place + 1], default=-np.inf) - windows[place].length
        starts[place] = [start for start in starts[place] if start <= latest]
    if not all(starts):
        return None
    return tuple(Window(window.length, tuple(own)) for window, own in zip(windows, starts, strict=True))


def _window(hours: _OpeningHours, rule: Break, start: float, end: float, closure: tuple[float, float] | None) -> Window:
    first, last = start + rule.after[0], min(start + rule.after[1], end - rule.length)
    if closure is None:
        starts = [time for time in hours.points(first, last) if hours.closures(time, time + rule.length) == []]
        return Window(rule.length, tuple(starts))
    first, last = max(first, closure[1] - rule.length), min(last, closure[0])
    return Window(rule.length, tuple(dict.fromkeys([*hours.points(first, last), last])) if first <= last else ())


def _break_orders(hours: _OpeningHours, kind: ShiftType, start: float, end: float) -> list[tuple[Window, ...]]:
    """The ways to take a shift's breaks so that its people work only while the centre is open."""
    places, closures = range(len(kind.breaks)), hours.closures(start, end)
    orders: list[tuple[Window, ...] | None] = []
    for spanning in itertools.permutations(places, len(closures)) if closures is not None else ():
        spanned = dict(zip(spanning, closures or (), strict=True))
        windows = [_window(hours, kind.breaks[place], start, end, spanned.get(place)) for place in places]
        orders += map(_fitted, _possible_orders(windows))
    return [order for order in dict.fromkeys(orders) if order is not None]


def _possible_orders(windows: list[Window]) -> Iterator[list[Window]]:
    if not windows:
        yield []
    elif all(window.starts for window in windows):
        for place, first in enumerate(windows):
            others = windows[:place] + windows[place + 1 :]
            if all(first.starts[0] + first.length <= other.starts[-1] for other in others):
                yield from ([first, *rest] for rest in _possible_orders(others))


def _start_times(hours: _OpeningHours, need: Need, kind: ShiftType, day: int) -> list[float]:
    """A range that crosses midnight gives the day both of its ends."""
    midnight, times = day * DAY, set()
    for (first, last), back in itertools.product(kind.starts, (0, DAY)):
        times |= set(hours.points(midnight - back + first, midnight - back + last))
    return sorted(time for time in times if midnight <= time < midnight + DAY) if need.weekday(day) in kind.days else []


def allowed_shifts(need: Need, rules: Rules) -> list[Shift]:
    """In order of start. A dated table's first morning may be covered by shifts from the evening before."""
    hours, choices = _OpeningHours(need), 0
    shifts: list[Shift] = []

    def add(number: int, start: float, end: float) -> None:
        nonlocal choices
        if end > need.starts[0] and (start < need.period and (need.is_dated or start >= 0)):
            orders = _break_orders(hours, rules.types[number], start, end)
            shifts.extend(Shift(number, start, end, order) for order in orders)
            choices += sum(1 + sum(len(window.starts) for window in order) for order in orders)
        if choices > MOST_CHOICES:
            raise InputError(
                f"the rules allow over {MOST_CHOICES:,} choices of shift and break, which is the limit: "
                "use longer intervals, fewer days, or narrower `length`, `starts` and `after`"
            )

    for (number, kind), day in itertools.product(enumerate(rules.types), range(-1, len(need.days))):
        for start in _start_times(hours, need, kind, day):
            for end in hours.ends(kind, start):
                add(number, start, end)
    ends = np.array([shift.end for shift in shifts])
    closings: Floats = np.setdiff1d(hours.closes, ends if need.is_dated else np.append(ends, ends - need.period))
    for (number, kind), closing in itertools.product(enumerate(rules.types), closings.tolist()):
        for length in sorted({kind.length, kind.longest or kind.length}):
            day, clock = divmod(closing - length, DAY)
            in_range = any(first <= time <= last for first, last in kind.starts for time in (clock, clock + DAY))
            if in_range and need.weekday(int(day)) in kind.days and closing < need.period + DAY:
                add(number, closing - length, closing)
    return sorted(shifts, key=lambda shift: (shift.start, shift.type))


def tour_cycle(need: Need, days_on: int) -> int:
    """Dates are filled up to whole weeks, and the tours under way at their start are like those at their end."""
    return len(need.days) if len(need.days) < days_on else 7 * -(-len(need.days) // 7)


def allowed_tours(need: Need, rules: Rules, shifts: Sequence[Shift]) -> list[Tour]:
    """A tour's shift must be allowed on each of its days, except that a holiday is a day off."""
    assert rules.days_on
    cycle, open_days = tour_cycle(need, rules.days_on), set((need.starts // DAY).astype(int).tolist())
    open_weekdays = {need.weekday(day) for day in open_days}
    days_of: dict[Form, set[int]] = defaultdict(set)
    for shift in shifts:
        if shift.day >= 0:
            days_of[shift.form].add(shift.day)
    tours = []
    for form, days in sorted(days_of.items()):
        unseen = set(need.usual_weekdays) & set(rules.types[form.type].days) - open_weekdays
        weekdays = {need.weekday(day) for day in days} | unseen
        possible = days | {day for day in range(cycle) if day not in open_days and need.weekday(day) in weekdays}
        for first in range(cycle if cycle > rules.days_on else 1):
            own = tuple((first + step) % cycle for step in range(min(rules.days_on, cycle)))
            if possible.issuperset(own):
                tours.append(Tour(form, own))
    return tours
