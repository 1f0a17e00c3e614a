"""A day of a forecast, a roster or a plan."""

import datetime
from dataclasses import dataclass

from peakstaff.model.week import WEEKDAYS

EVERY_DAY = "all"


@dataclass(frozen=True)
class Day:
    """A date, or a weekday that comes round each week, or with neither, every day."""

    weekday: int | None = None
    date: datetime.date | None = None

    @classmethod
    def named(cls, name: object) -> "Day":
        """From how tables write it: `2027-03-01`, `Monday` or `all`."""
        if name == EVERY_DAY:
            return cls()
        if name in WEEKDAYS:
            return cls(WEEKDAYS.index(str(name)))
        date = datetime.date.fromisoformat(str(name))
        return cls(date.weekday(), date)

    @property
    def is_dated(self) -> bool:
        return self.date is not None

    def __str__(self) -> str:
        if self.weekday is None:
            return EVERY_DAY
        return self.date.isoformat() if self.date else WEEKDAYS[self.weekday]
