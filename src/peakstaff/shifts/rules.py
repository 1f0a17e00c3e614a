"""What shifts may look like. Times are in seconds, and field names are config keys."""

from dataclasses import dataclass

from peakstaff.model.week import DAY, HOUR

ANY_TIME = ((0.0, float(DAY)),)
EVERY_WEEKDAY = tuple(range(7))


@dataclass(frozen=True)
class Break:
    length: float
    after: tuple[float, float]  # its earliest and latest start, from the start of the shift
    paid: bool = True


@dataclass(frozen=True)
class ShiftType:
    name: str
    length: float
    starts: tuple[tuple[float, float], ...] = ANY_TIME  # ranges with both ends; one across midnight ends after DAY
    days: tuple[int, ...] = EVERY_WEEKDAY  # on which it may start
    breaks: tuple[Break, ...] = ()
    cost: float | None = None  # of a paid hour
    max_share: float | None = None
    max_people: int | None = None

    @property
    def paid_seconds(self) -> float:
        return self.length - sum(each.length for each in self.breaks if not each.paid)

    @property
    def price(self) -> float:
        """Of one shift: its cost, or else its paid hours."""
        return self.paid_seconds / HOUR * (self.cost or 1.0)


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
