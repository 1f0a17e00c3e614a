"""When plans are made, and for which dates."""

from dataclasses import dataclass

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Dates, Ints
from peakstaff.model.week import ONE_DAY, dates_through

FIRST_REHEARSAL = 14  # days known by then: two of each weekday
WEEK = 7
FEWEST_BATCHES, MOST_BATCHES = 4, 10


@dataclass(frozen=True, eq=False)
class ForecastOrigin:
    """A day on which a plan is made, and the dates that the plan is for."""

    last_known: np.datetime64
    dates: Dates


@dataclass(frozen=True)
class Horizon:
    """How many days one plan covers, and how many lie between the last known day and its first."""

    days_ahead: int = 28
    lead: int = 0

    def at(self, last_known: np.datetime64, days: int | None = None) -> ForecastOrigin:
        return ForecastOrigin(last_known, last_known + (self.lead + 1 + np.arange(days or self.days_ahead)) * ONE_DAY)

    def rehearsals(self, dates: Dates) -> list[ForecastOrigin]:
        """Plans end to end from the start of the history, whose results set the margin of later ones.

        They depend on the first date alone, so more data moves none of them. While little is known they are shorter
        than `days_ahead`, so that a young history soon has results to learn from.
        """
        origins, known = [], FIRST_REHEARSAL
        while dates[0] + (known + self.lead) * ONE_DAY <= dates[-1]:
            days = min(max(self.days_ahead, WEEK), max(known // (2 * WEEK), 1) * WEEK)
            origins.append(self.at(dates[0] + (known - 1) * ONE_DAY, days))
            known += days
        return origins

    def trials(self, dates: Dates, holdout: float) -> list[ForecastOrigin]:
        """Plans end to end through the last `holdout` share of the days."""
        held = max(round(len(dates) * holdout), 1)
        if held >= len(dates):
            raise InputError(f"holdout {holdout} leaves none of the {len(dates)} day(s) to fit on: lower it")
        lasts_known = dates_through(dates[-held], dates[-1])[:: self.days_ahead] - (self.lead + 1) * ONE_DAY
        return [self.at(last_known) for last_known in lasts_known if last_known >= dates[0]]


def independent_batches(days: int) -> Ints:
    """Cut so many days into a few long runs. Neighbouring days are alike, but such runs are nearly independent."""
    count = min(max(days // WEEK, FEWEST_BATCHES), MOST_BATCHES, days)
    return np.arange(days) * count // days
