"""The days on which the centre was closed though some arrivals came, and the holidays on which it will be."""

from dataclasses import dataclass

import numpy as np

from peakstaff.forecasting.calendar import Calendar
from peakstaff.forecasting.day_totals import are_strays, daily_volumes, usual_volumes
from peakstaff.forecasting.demand import rate_slot
from peakstaff.model.arrays import Dates, Flags
from peakstaff.model.history import History
from peakstaff.model.public_holidays import holiday_behind
from peakstaff.model.week import ONE_DAY, weekdays_of

FEWEST_TO_GENERALISE = 4  # holidays, all closed, after which the next is five times likelier to be closed than open
LONGEST_CLOSURE = 21  # days; a holiday within a longer gap is missing rather than closed


def closed_days(history: History, calendar: Calendar, open_weekdays: Flags) -> Flags:
    """Those on which only strays came, or hardly anybody was answered."""
    slot = rate_slot(history)
    volumes, answered = daily_volumes(history.in_slots(slot)), daily_volumes(history.of_answered(slot))
    opens = open_weekdays[history.weekdays]
    if not np.isfinite(answered[opens]).any():
        return np.zeros(len(opens), bool)
    usual = np.where(opens, usual_volumes(history.dates, answered), np.nanmedian(answered[opens]))
    # An ordinary day as busy as any other on which nobody was answered is likelier to lack that part of its data.
    is_quiet = volumes < usual_volumes(history.dates, volumes) / 2
    return are_strays(answered, usual) & (is_quiet | ~opens | calendar.is_special(history.dates))


@dataclass(frozen=True, eq=False)
class HolidayRecord:
    """The holidays so far that fell on a weekday that opens."""

    calendar: Calendar
    dates: Dates
    were_closed: Flags

    @classmethod
    def of(cls, history: History, calendar: Calendar, until: np.datetime64, open_weekdays: Flags) -> "HolidayRecord":
        past = np.array(sorted(calendar.holidays), "datetime64[D]")
        past = past[(past > history.dates[0]) & (past <= until) & open_weekdays[weekdays_of(past)]]
        after = np.searchsorted(history.dates, past)
        following = np.minimum(np.append(history.dates, until)[after], until)
        past = past[np.isin(past, history.dates) | (following - history.dates[after - 1] <= LONGEST_CLOSURE * ONE_DAY)]
        return cls(calendar, past, ~np.isin(past, history.dates))

    def of_holiday(self, name: str) -> Flags:
        """Whether it was closed each time. Without a record of its own, a holiday and its substitute day share one."""
        own = self.were_closed[self.calendar.names(self.dates) == name]
        return own if len(own) else self.were_closed[self.calendar.families(self.dates) == holiday_behind(name)]

    def _is_closed(self, name: str) -> bool:
        if len(record := self.of_holiday(name)):
            return bool(record.mean() > 0.5 if record.mean() != 0.5 else record[-1])
        return len(self.dates) >= FEWEST_TO_GENERALISE and bool(self.were_closed.all())

    def closes(self, dates: Dates) -> Flags:
        """A holiday closes if it mostly has. One with no record does if several others were closed and none open.

        An event on the date overrules that.
        """
        closed = [bool(name) and self._is_closed(name) for name in self.calendar.names(dates)]
        return np.array(closed, bool) & ~np.isin(dates.astype(str), list(self.calendar.events))
