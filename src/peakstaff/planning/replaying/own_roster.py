"""A planner's own roster, laid on the days of a replay."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from peakstaff.errors import InputError
from peakstaff.model.arrays import Dates, Flags, Ints
from peakstaff.model.day import Day
from peakstaff.model.notice import Notice, detail, essential, warning
from peakstaff.model.roster import Roster, beyond_breaks
from peakstaff.model.schedule import Schedule
from peakstaff.model.week import DAY, HOUR, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.replaying.segments import Segments
from peakstaff.planning.totals import people_needed


def _as_typical_week(roster: Roster) -> Roster:
    """Each weekday's date with the median hours, which passes over holidays and events."""
    shifts = roster.shifts
    hours = (shifts["servers"] * (shifts["end"] - shifts["start"])).groupby(shifts["day"]).sum()
    ranked = hours.sort_values(kind="stable").index.to_numpy().astype(str)
    weekdays = weekdays_of(ranked.astype("datetime64[D]"))
    typical = {str((own := ranked[weekdays == day])[len(own) // 2]): WEEKDAYS[day] for day in set(weekdays)}
    return replace(roster, shifts=shifts[shifts["day"].isin(list(typical))].replace({"day": typical}))


def _for_replay(roster: Roster, replayed: Dates) -> tuple[Roster, list[Notice]]:
    """One for dates that are not replayed stands for its weekdays, if it is one week or lies in the future."""
    dates = np.array(sorted(map(str, roster.days)), "datetime64[D]")
    # Night shifts on the last replayed date may be there only to cover the roster's first morning.
    if np.isin(dates, replayed[:-1] if len(dates) > 1 else replayed).any():
        return roster, []
    if len(set(weekdays_of(dates))) == len(dates):
        return _as_typical_week(roster), []
    if dates[0] < replayed[-1]:
        first, last = replayed[[0, -1]]
        raise InputError(f"none of the roster's dates is among the days replayed, {first} to {last}: give one week")
    return _as_typical_week(roster), [detail("roster for later dates")]


def _names(roster: Roster, date: np.datetime64) -> bool:
    day = Day.named(date)
    return day in roster.days or Day(day.weekday) in roster.days


class OwnRoster:
    """A roster of dates says nothing of other dates. One of weekdays has nobody on other weekdays."""

    def __init__(self, roster: Roster, shrinkage: float, forecasts: Forecasts) -> None:
        self._written, self._shrinkage, self._forecasts = roster, shrinkage, forecasts
        self._is_dated = all(day.is_dated for day in roster.days)
        dates = forecasts.trial_dates
        self._roster, self._notices = _for_replay(roster, dates) if self._is_dated else (roster, [])
        trials = forecasts.trials
        self._open_at_midnight = set(dates[forecasts.by_trial_day([each.intervals.starts == 0 for each in trials]) > 0])
        self.covered: Flags = np.array([self._covers(date) for date in dates])  # of the trial dates
        self._is_open = forecasts.by_trial_day([each.intervals.lengths for each in trials]) > 0

    @property
    def can_be_tried(self) -> bool:
        return bool((self.covered & self._is_open).any())

    def _as_written(self, date: np.datetime64) -> np.datetime64:
        """A forecast's dates are simulated again and again, and so is a roster for them."""
        first, cycle = self._forecasts.trial_dates[0], self._forecasts.cycle
        return first + (date - first).astype(int) % cycle if cycle else date

    def _covers(self, date: np.datetime64) -> bool:
        """Not a date whose first hours belong to the night shift of a date that it does not name."""
        if not self._is_dated:
            return True
        roster, written = self._roster, self._as_written(date)
        if not _names(roster, written):
            return False
        if date not in self._open_at_midnight or _names(roster, written - 1):
            return True
        return bool(roster.on(written).servers[0] or roster.shifts["end"].max() <= DAY)

    def _people(self, roster: Roster, date: np.datetime64) -> Schedule:
        heads = roster.on(date)
        absence = 0 if roster.counts_people else beyond_breaks(self._shrinkage, roster.paid_breaks)
        return Schedule(heads.times, people_needed(heads.servers, absence))

    @property
    def paid_hours(self) -> float:
        """On a mean replayed day of those that it covers."""
        dates = map(self._as_written, self._forecasts.trial_dates[self.covered])
        at_work = np.mean([self._people(self._roster, date).average(0, DAY) for date in dates])
        return float(at_work * DAY / HOUR / (1 - self._roster.paid_breaks))

    def staffing(self, segments: Segments, otherwise: Ints) -> Schedule:
        """The dates that it does not cover have the servers of `otherwise`, so that they leave it a usual backlog."""
        period = segments.period
        days = {
            day: self._roster.servers_on(self._as_written(date), self._shrinkage, day)
            for day, date in enumerate(period.staffed_like if self._is_dated else period.dates)
            if self._covers(date)
        }
        return segments.staffing(otherwise, days)

    def _date_for(self, day: Day) -> np.datetime64 | None:
        """A weekday is the last replayed date that the roster covers, or else the first that it names."""
        replayed = self._forecasts.trial_dates
        named = np.array(sorted(str(each) for each in self._roster.days if each.is_dated), "datetime64[D]")
        dates = np.concatenate([replayed[self.covered][::-1], replayed[-1] + np.arange(1, 8), named])
        if day.weekday is not None:
            dates = dates[weekdays_of(dates) == day.weekday]
        return next(filter(self._covers, dates), None)

    def in_rows(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The mean servers and people in each row of a plan. NaN on a day of which it says nothing."""
        means = np.full((len(rows), 2), np.nan)
        for name, places in rows.groupby("day").indices.items():
            day = Day.named(name)
            roster, date = (self._written, np.datetime64(day.date)) if day.date else (self._roster, self._date_for(day))
            if date is not None and (not self._is_dated or _names(roster, date)):
                heads = roster.servers_on(date, self._shrinkage), self._people(roster, date)
                edges = rows[["start", "end"]].to_numpy()[places]
                means[places] = [[each.average(start, end) for each in heads] for start, end in edges]
        return pd.DataFrame(means, columns=["servers", "people"])

    def notices(self, week: pd.DataFrame) -> Iterator[Notice]:
        """`week` has the rows of the typical week."""
        yield from self._notices
        dates = self._forecasts.trial_dates
        written = np.array([self._as_written(date) for date in dates])
        covered, unknown = (np.unique(written[flags & self._is_open]) for flags in (self.covered, ~self.covered))
        if not len(covered):
            yield warning("roster not tried")
        elif len(unknown):
            yield essential("roster for some days", days=len(covered), of=len(covered) + len(unknown))
            inside = [str(date) for date in unknown if covered[0] < date < covered[-1]]
            if inside:
                yield warning("roster skips dates", count=len(inside), first=inside[0])
        empty = week[self.in_rows(week)["servers"] == 0]
        if len(empty):
            yield warning("roster has gaps", count=len(empty), day=empty["day"].iloc[0], start=empty["start"].iloc[0])
