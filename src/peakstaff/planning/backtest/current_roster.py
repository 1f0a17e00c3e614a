"""The roster that a planner works now, laid on the days of a replay."""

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
from peakstaff.model.week import DAY, HOUR, ONE_DAY, WEEKDAYS, weekdays_of
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.replay.segments import Segments
from peakstaff.staffing.load_profile import ceiling


def _as_typical_week(roster: Roster) -> Roster:
    """Turn dates into weekdays, keeping each weekday's date with the median hours, and so no holiday or event."""
    shifts = roster.shifts
    hours = (shifts["servers"] * (shifts["end"] - shifts["start"])).groupby(shifts["day"]).sum()
    ranked = hours.sort_values(kind="stable").index.to_numpy().astype(str)
    weekdays = weekdays_of(ranked.astype("datetime64[D]"))
    typical = {str((dates := ranked[weekdays == day])[len(dates) // 2]): WEEKDAYS[day] for day in set(weekdays)}
    return replace(roster, shifts=shifts[shifts["day"].isin(list(typical))].replace({"day": typical}))


def _for_replay(roster: Roster, replayed: Dates) -> tuple[Roster, list[Notice]]:
    """The dated roster to replay. One for other dates stands for its weekdays, if it is a week or is to come."""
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


def _is_named(roster: Roster, date: np.datetime64) -> bool:
    day = Day.named(date)
    return day in roster.days or Day(day.weekday) in roster.days


class CurrentRoster:
    """One group's roster. One of dates says nothing of other dates; one of weekdays has nobody on other weekdays."""

    def __init__(self, roster: Roster, shrinkage: float, forecasts: Forecasts) -> None:
        self._written, self._shrinkage, self._forecasts = roster, shrinkage, forecasts
        self._is_dated = all(day.is_dated for day in roster.days)
        dates = forecasts.trial_dates
        self._roster, self._notices = _for_replay(roster, dates) if self._is_dated else (roster, [])
        trials = forecasts.trials
        self._open_at_midnight = set(
            dates[forecasts.by_trial_day([trial.grid.intervals.starts == 0 for trial in trials]) > 0]
        )
        self.covered: Flags = np.array([self._covers(date) for date in dates])  # of the trial dates
        self._is_open = forecasts.by_trial_day([trial.grid.intervals.lengths for trial in trials]) > 0

    @property
    def can_be_tried(self) -> bool:
        return bool((self.covered & self._is_open).any())

    def _as_written(self, date: np.datetime64) -> np.datetime64:
        """The roster's date for a replayed one. They differ where a forecast's dates are simulated again and again."""
        first, cycle = self._forecasts.trial_dates[0], self._forecasts.cycle
        return first + (date - first).astype(int) % cycle if cycle else date

    def _covers(self, date: np.datetime64) -> bool:
        """Whether the roster names a date, and also the date of any night shift that covers its first hours."""
        if not self._is_dated:
            return True
        roster, written = self._roster, self._as_written(date)
        if not _is_named(roster, written):
            return False
        if date not in self._open_at_midnight or _is_named(roster, written - ONE_DAY):
            return True
        return bool(roster.on(written).servers[0] or roster.shifts["end"].max() <= DAY)

    def _people(self, roster: Roster, date: np.datetime64) -> Schedule:
        heads = roster.on(date)
        absence = 0 if roster.counts_people else beyond_breaks(self._shrinkage, roster.paid_breaks)
        return Schedule(heads.times, ceiling(heads.servers / (1 - absence)))

    def paid_hours(self, dates: Dates) -> float:
        """The hours paid on all these replayed dates, which the roster must cover."""
        at_work = sum(self._people(self._roster, self._as_written(date)).average(0, DAY) for date in dates)
        return float(at_work * DAY / HOUR / (1 - self._roster.paid_breaks))

    def schedule(self, segments: Segments, otherwise: Ints) -> Schedule:
        """The roster's servers in a replay. Dates that it lacks have `otherwise`, and so leave a usual backlog."""
        period = segments.period
        days = {
            day: self._roster.servers_on(self._as_written(date), self._shrinkage, day)
            for day, date in enumerate(period.staffed_like if self._is_dated else period.dates)
            if self._covers(date)
        }
        return segments.schedule(otherwise, days)

    def _date_for(self, day: Day) -> np.datetime64 | None:
        """A date to stand for a weekday: the last replayed one that the roster covers, or else the first it names."""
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
            if date is not None and (not self._is_dated or _is_named(roster, date)):
                heads = roster.servers_on(date, self._shrinkage), self._people(roster, date)
                edges = rows[["start", "end"]].to_numpy()[places]
                means[places] = [[each.average(start, end) for each in heads] for start, end in edges]
        return pd.DataFrame(means, columns=["servers", "people"])

    def notices(self, week: pd.DataFrame) -> Iterator[Notice]:
        """What the roster leaves out. `week` has the rows of the typical week in which the group needs people."""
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
