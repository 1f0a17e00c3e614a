"""What a plan's shifts cost, beside plain covering, and what their paid time holds."""

from dataclasses import dataclass

import numpy as np

from peakstaff.planning.demand.expected import Forecasts
from peakstaff.planning.shifts.shift_plan import COVERING, ERLANG_COVERING, SHIFTS, ShiftPlan
from peakstaff.planning.totals import Terms, Totals, planned_days, totals_by_day

WAYS = {SHIFTS: "Tuned shifts", COVERING: "Covering the table of people", ERLANG_COVERING: "Covering the Erlang table"}


@dataclass(frozen=True)
class ShiftCost:
    totals: Totals
    cost: float  # for the same period; the paid hours if types have no cost
    shifts: float


def shift_costs(forecasts: Forecasts, shifts: ShiftPlan, terms: Terms) -> dict[str, ShiftCost]:
    costs = {}
    for method, roster in shifts.rosters.items():
        names, kinds = roster.need.days, roster.rules.types
        planned = [forecasts.final.day_names[kind] for kind in planned_days(forecasts.final)]
        days = [names.index(day) if day in names else -1 for day in (planned if roster.need.is_dated else names)]
        paid, cost, count = (
            np.append(daily, 0)[days]
            for daily in (
                roster.daily_paid_hours,
                roster.daily([kind.price for kind in kinds]),
                roster.daily([1.0] * len(kinds)),
            )
        )
        serving = paid * (1 - max(roster.paid_break_share, terms.shrinkage))
        costs[method] = ShiftCost(
            totals_by_day(serving, paid, terms), *(totals_by_day(own, own, terms).paid for own in (cost, count))
        )
    return costs


def paid_time_in_words(shifts: ShiftPlan, shrinkage: float) -> str:
    paid_breaks = shifts.roster.paid_break_share
    breaks = [each for kind in shifts.roster.rules.types for each in kind.breaks]
    unpaid = " Unpaid breaks are scheduled, and are not paid time." if any(not each.paid for each in breaks) else ""
    given = f"{100 * shrinkage:g}% shrinkage"
    if not paid_breaks:
        rest = f"Your {given} allows for training, absence and any paid breaks." if shrinkage else ""
        return (rest or "No shrinkage is set, so nothing is allowed for paid breaks, training or absence.") + unpaid
    scheduled = f"Paid breaks are scheduled in the shifts and take {paid_breaks:.1%} of paid time."
    if not shrinkage:
        return f"{scheduled} No shrinkage is set, so nothing is allowed for training or absence.{unpaid}"
    if shrinkage <= paid_breaks:
        return f"{scheduled} That uses up your {given}, so nothing is left for training or absence.{unpaid}"
    left = shrinkage - paid_breaks
    return f"{scheduled} They count towards your {given}; the other {left:.1%} allows for training and absence.{unpaid}"
