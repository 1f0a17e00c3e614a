"""What shifts may look like. Times are in seconds, and field names are config keys."""

from dataclasses import dataclass, replace
from typing import Any

from peakstaff.model.week import DAY, HOUR

ANY_TIME = ((0.0, float(DAY)),)
EVERY_WEEKDAY = tuple(range(7))
LIFTED_FOR_ALL: dict[str, Any] = {"max_people": None, "max_start_times": None, "days_on": None}
LIFTED_FOR_TYPES: dict[str, Any] = {
    "max_people": None,
    "min_people": None,
    "max_share": None,
    "days": EVERY_WEEKDAY,
    "starts": ANY_TIME,
    "breaks": (),
}


@dataclass(frozen=True)
class Break:
    length: float
    after: tuple[float, float]  # its earliest and latest start, from the start of the shift
    paid: bool = True


@dataclass(frozen=True)
class ShiftType:
    name: str
    length: float  # the shortest, if it has a range
    starts: tuple[tuple[float, float], ...] = ANY_TIME  # ranges with both ends; one across midnight ends after DAY
    days: tuple[int, ...] = EVERY_WEEKDAY  # on which it may start
    breaks: tuple[Break, ...] = ()
    cost: float | None = None  # of a paid hour
    max_share: float | None = None
    max_people: int | None = None
    min_people: int | None = None  # on each day on which it can be worked
    longest: float | None = None  # if it has a range of lengths
    paid_for_day: float | None = None  # if it stands for a whole day, whatever its hours

    def paid_seconds(self, length: float) -> float:
        return self.paid_for_day or length - sum(each.length for each in self.breaks if not each.paid)

    def price(self, length: float) -> float:
        """Of one shift: its cost, or else its paid hours."""
        return self.paid_seconds(length) / HOUR * (self.cost or 1.0)

    def as_whole_day(self) -> "ShiftType":
        paid = self.paid_seconds(self.length)
        return replace(self, length=float(DAY), longest=None, starts=ANY_TIME, breaks=(), paid_for_day=paid)


@dataclass(frozen=True)
class Rules:
    types: tuple[ShiftType, ...]
    max_start_times: int | None = None
    days_on: int | None = None
    max_people: int | None = None  # shifts that start on one day; with `days_on`, people who have a tour
    time_limit: float = 120.0

    @property
    def has_costs(self) -> bool:
        return self.types[0].cost is not None

    @property
    def knows_weekdays(self) -> bool:
        return self.days_on is not None or any(each.days != EVERY_WEEKDAY for each in self.types)

    @property
    def in_whole_days(self) -> bool:
        return self.types[0].paid_for_day is not None

    def without(self, keys: set[str]) -> "Rules":
        """With these rules lifted."""
        of_all, of_types = ({key: each[key] for key in keys & set(each)} for each in (LIFTED_FOR_ALL, LIFTED_FOR_TYPES))
        return replace(self, types=tuple(replace(kind, **of_types) for kind in self.types), **of_all)
