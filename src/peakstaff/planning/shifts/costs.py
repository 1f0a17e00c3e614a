"""What shifts cost on the planned days."""

from dataclasses import dataclass

import numpy as np

from peakstaff.model.arrays import Floats
from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.totals import Employment, Totals, totals, weekly
from peakstaff.shifts.roster import ShiftRoster


@dataclass(frozen=True)
class ShiftCost:
    totals: Totals
    cost: float  # for the same days; the paid hours if types have no cost
    shifts: float


def shift_cost(forecasts: Forecasts, roster: ShiftRoster, employment: Employment) -> ShiftCost:
    names = roster.need.days
    days = [
        names.index(day) if day in names else -1 for day in (forecasts.planned_names if roster.need.is_dated else names)
    ]

    def on_planned_days(daily: Floats) -> Floats:
        return np.append(daily, 0)[days]

    paid = on_planned_days(roster.daily_paid_hours)
    return ShiftCost(
        totals(paid * (1 - max(roster.paid_break_share, employment.shrinkage or 0)), paid, employment),
        weekly(on_planned_days(roster.daily_price)),
        weekly(on_planned_days(roster.daily_shifts)),
    )
