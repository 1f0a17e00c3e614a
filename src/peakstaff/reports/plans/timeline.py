"""A plan's shifts by day and time of day, over the people needed."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.week import DAY, clock
from peakstaff.shifts.need import Need, total_between
from peakstaff.shifts.roster import Crew, ShiftRoster

TYPE_COLOURS = ("#8fc3e6", "#f0b48a", "#8ed4bd", "#e3b4cf", "#f3d48a", "#c4c4c4")  # dark text is legible on all


@dataclass(frozen=True, eq=False)
class Lane:
    """Everyone of one type who starts and ends at the same times. Arrays have an entry for each slot of the day."""

    label: str
    colour: str
    people: int
    on_shift: Flags
    at_work: Ints  # less those on a break


@dataclass(frozen=True, eq=False)
class DayOfShifts:
    name: str
    lanes: list[Lane]
    needed: Ints  # by the plan's table, apart from breaks
    paid_hours: float

    @property
    def at_work(self) -> Ints:
        return sum((lane.at_work for lane in self.lanes), np.zeros_like(self.needed))


@dataclass(frozen=True, eq=False)
class Timeline:
    edges: Floats  # of the slots, in seconds from midnight; the same on every day
    days: list[DayOfShifts]  # without the closed ones


def timeline(roster: ShiftRoster, need: Need) -> Timeline:
    """Lay out a group's shifts over what its table of people needs."""
    opens, closes = (need.starts % DAY).min(), ((need.ends - 1) % DAY + 1).max()
    times = [time for crew in roster.crews for times in ((crew.start, crew.end), *crew.breaks) for time in times]
    edges = np.union1d(np.concatenate([need.starts, need.ends, times]) % DAY, [opens, closes])
    edges = edges[(opens <= edges) & (edges <= closes)]
    crews_by_lane: dict[tuple[float, int, float], list[Crew]] = defaultdict(list)
    for crew in roster.crews:
        crews_by_lane[crew.start, crew.type, crew.end].append(crew)

    def in_slots(spans: list[tuple[float, float, int]], midnight: float) -> Ints:
        starts, ends, counts = np.array(spans).reshape(-1, 3).T
        starts, ends = ((times - midnight).clip(opens, closes) for times in (starts, ends))
        return total_between(edges, starts, ends, counts.astype(np.int64))

    def lanes_from(day: int, midnight: float) -> list[Lane]:
        """The lanes of the shifts that start on one day, as seen on the day that starts at `midnight`."""
        lanes = []
        for (start, number, end), crews in crews_by_lane.items():
            if start // DAY == day and end > midnight:
                people = sum(crew.people for crew in crews)
                on_shift = in_slots([(start, end, people)], midnight)
                away = in_slots([(*times, crew.people) for crew in crews for times in crew.breaks], midnight)
                hours = f"{clock(start % DAY)}–{clock(end % DAY or DAY)}"
                label = f"{hours} {roster.rules.types[number].name}{' (day before)' if start < midnight else ''}"
                lanes.append(
                    Lane(label, TYPE_COLOURS[number % len(TYPE_COLOURS)], people, on_shift > 0, on_shift - away)
                )
        return lanes

    days, table = [], list(zip(need.starts, need.ends, need.people, strict=True))
    for day in np.unique(need.starts // DAY).astype(int).tolist():
        before = day - 1 if need.is_dated else (day - 1) % len(need.days)
        lanes = lanes_from(before, (before + 1) * DAY) + lanes_from(day, day * DAY)
        days.append(DayOfShifts(need.days[day], lanes, in_slots(table, day * DAY), float(roster.daily_paid_hours[day])))
    return Timeline(edges, days)
