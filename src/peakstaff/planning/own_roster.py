"""A planner's own roster, laid on the days of a replay."""

from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.day import Day
from peakstaff.model.notice import Notice, detail, warning
from peakstaff.model.roster import Roster, beyond_breaks
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, HOUR, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.segments import Segments
from peakstaff.planning.totals import people_needed


def _as_typical_week(roster: Roster) -> Roster:
    """Each weekday's date with the median hours, which passes over holidays and events."""
    shifts = roster.shifts
    hours = (shifts["servers"] * (shifts["end"] - shifts["start"])).groupby(shifts["day"]).sum()
    ranked = hours.sort_values(kind="stable").index.to_numpy().astype(str)
    weekdays = weekdays_of(ranked.astype("datetime64[D]"))
    typical = {str((own := ranked[weekdays == day])[len(own) // 2]): WEEKDAYS[day] for day in set(weekdays)}
    return replace(roster, shifts=shifts[shifts["day"].isin(list(typical))].replace({"day": typical}))


class OwnRoster:
    """One for dates that are not replayed stands for its weekdays, if it is one week or lies in the future."""

    def __init__(self, roster: Roster, shrinkage: float, forecasts: Forecasts) -> None:
        self._roster, self._shrinkage, self._notices = roster, shrinkage, []
        self._replayed = replayed = forecasts.trial_dates
        self._cycle = forecasts.cycle
        if not all(day.is_dated for day in roster.days):
            return
        dates = np.array(sorted(map(str, roster.days)), "datetime64[D]")
        # Night shifts on the last replayed date may be there only to cover the roster's first morning.
        if np.isin(dates, replayed[:-1] if len(dates) > 1 else replayed).any():
            return
        if len(set(weekdays_of(dates))) < len(dates):
            if dates[0] < replayed[-1]:
                first, last = replayed[[0, -1]]
                raise InputError(
                    f"none of the roster's dates is among the days replayed, {first} to {last}: give one week"
                )
            self._notices.append(detail("roster for later dates"))
        self._roster = _as_typical_week(roster)

    def _as_written(self, date: np.datetime64) -> np.datetime64:
        """A forecast's dates are simulated again and again, and so is a roster for them."""
        first = self._replayed[0]
        return first + (date - first).astype(int) % self._cycle if self._cycle else date

    def _servers(self, date: np.datetime64) -> Schedule:
        return self._roster.servers_on(self._as_written(date), self._shrinkage)

    def _people(self, date: np.datetime64) -> Schedule:
        heads = self._roster.on(self._as_written(date))
        absence = 0 if self._roster.counts_people else beyond_breaks(self._shrinkage, self._roster.paid_breaks)
        return Schedule(heads.times, people_needed(heads.servers, absence))

    @property
    def paid_hours(self) -> float:
        """On a mean replayed day."""
        at_work = np.mean([self._people(date).average(0, DAY) for date in self._replayed])
        return float(at_work * DAY / HOUR / (1 - self._roster.paid_breaks))

    def staffing(self, segments: Segments) -> Schedule:
        nobody = np.zeros(len(segments.demand.load), np.int64)
        return segments.staffing(nobody, dict(enumerate(map(self._servers, segments.period.dates))))

    def _date_for(self, day: Day) -> np.datetime64:
        """A weekday is its last replayed date, or the next one."""
        if day.is_dated or day.weekday is None:
            return np.datetime64(day.date or self._replayed[-1])
        dates = np.append(self._replayed[::-1], self._replayed[-1] + np.arange(1, 8))
        return np.datetime64(dates[weekdays_of(dates) == day.weekday][0])

    def in_rows(self, week: pd.DataFrame) -> tuple[pd.DataFrame, list[Notice]]:
        """The mean servers and people in each row of a plan, and what there is to say of the roster."""
        means = []
        for name, rows in week.groupby("day", sort=False):
            date = self._date_for(Day.named(name))
            heads = self._servers(date), self._people(date)
            means += [[each.average(start, end) for each in heads] for start, end in rows[["start", "end"]].to_numpy()]
        table = pd.DataFrame(means, columns=["servers", "people"])
        empty = week[table["servers"] == 0]
        if not len(empty):
            return table, self._notices
        gaps = warning("roster has gaps", count=len(empty), day=empty["day"].iloc[0], start=empty["start"].iloc[0])
        return table, [*self._notices, gaps]
