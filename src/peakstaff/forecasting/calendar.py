"""What is known in advance about a date: public holidays, and the planner's own events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from peakstaff.model.arrays import Dates, Flags, Floats
from peakstaff.model.public_holidays import holiday_behind, public_holidays
from peakstaff.model.week import date_of

LISTED = "a listed holiday"


@dataclass(frozen=True)
class Calendar:
    holidays: Mapping[str, str] = field(default_factory=dict)  # names by ISO date
    events: Mapping[str, float] = field(default_factory=dict)  # what multiplies a date's demand; 0 closes it

    @classmethod
    def of(
        cls,
        holidays: str | Sequence[str] | None,
        events: Mapping[str, float],
        first: np.datetime64,
        last: np.datetime64,
    ) -> "Calendar":
        if isinstance(holidays, str):
            return cls(public_holidays(holidays, range(date_of(first).year - 1, date_of(last).year + 2)), events)
        return cls(dict.fromkeys(holidays or (), LISTED), events)

    def names(self, dates: Dates) -> np.ndarray:
        """Each date's holiday, or an empty text."""
        return np.array([self.holidays.get(date, "") for date in dates.astype(str).tolist()], object)

    def families(self, dates: Dates) -> np.ndarray:
        """Like `names`, but a substitute day has the name of the holiday for which it stands."""
        return np.array([name and holiday_behind(name) for name in self.names(dates)], object)

    def factors(self, dates: Dates) -> Floats:
        return np.array([self.events.get(date, 1.0) for date in dates.astype(str).tolist()])

    def is_special(self, dates: Dates) -> Flags:
        return (self.names(dates) != "") | (self.factors(dates) != 1)
