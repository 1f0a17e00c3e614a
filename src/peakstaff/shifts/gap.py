"""A period in which a roster has too few people, with the rules that cause it."""

from dataclasses import dataclass

from peakstaff.model.day import Day


@dataclass(frozen=True)
class Obstacle:
    keys: tuple[str, ...]  # of the rules, any of which would cover more if it were lifted
    only_together: bool = False  # True if that takes more than one


@dataclass(frozen=True)
class Gap:
    first_day: Day
    start: float  # a time of day
    last_day: Day
    end: float
    people: int  # who are missing
    hours: float  # of their work
    is_unstaffed: bool
    obstacle: Obstacle
