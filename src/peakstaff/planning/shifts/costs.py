"""What shifts cost on the planned days."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.planning.demand.forecasts import Forecasts
from peakstaff.planning.people.totals import Totals, weekly
from peakstaff.shifts.roster import ShiftRoster


@dataclass(frozen=True)
class ShiftCost:
    """The hours, price and number of shifts, all for the days of `totals`."""

    totals: Totals
    price: float  # the paid hours, if the types of shift have no cost
    shifts: float

    @classmethod
    def of(cls, roster: ShiftRoster, forecasts: Forecasts, shrinkage: float) -> "ShiftCost":
        names = roster.need.days
        planned = forecasts.planned_names if roster.need.is_dated else names
        places = [names.index(day) if day in names else -1 for day in planned]

        def on_planned_days(daily: Floats) -> Floats:
            return np.append(daily, 0)[places]

        paid_hours = on_planned_days(roster.daily_paid_hours)
        return cls(
            Totals.of_days(paid_hours * (1 - max(roster.paid_break_share, shrinkage)), paid_hours),
            weekly(on_planned_days(roster.daily_price)),
            weekly(on_planned_days(roster.daily_shifts)),
        )

    @classmethod
    def sum(cls, parts: Collection["ShiftCost"]) -> "ShiftCost":
        return cls(
            Totals.sum(part.totals for part in parts),
            sum(part.price for part in parts),
            sum(part.shifts for part in parts),
        )
