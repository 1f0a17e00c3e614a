"""A roster of shifts for the terminal."""

import pandas as pd

from peakstaff.model.notation import counted
from peakstaff.model.week import HOUR, span
from peakstaff.reports.wording.numbers import listed
from peakstaff.reports.wording.of_shifts import gap_in_words, total_in_words
from peakstaff.shifts.obstacles import gaps_of
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.rules import Rules


def _lines(roster: ShiftRoster, table: pd.DataFrame) -> list[str]:
    if roster.rules.in_whole_days:
        table = table.drop(columns=["start", "end", "breaks"], errors="ignore")
    return table.to_string(index=False, float_format="{:g}".format).splitlines() if len(table) else []


def roster_listing(roster: ShiftRoster) -> list[str]:
    tours = ["", "Tours:", *_lines(roster, roster.tour_table())] if roster.tours else []
    return [*_lines(roster, roster.table()), *tours]


def shortage_listing(roster: ShiftRoster) -> list[str]:
    """A heading, and then a line for each period that is short. Empty if none is."""
    gaps = gaps_of(roster)
    return (
        [f"{total_in_words(roster.rules, gaps)}:", *(gap_in_words(roster.rules, gap) for gap in gaps)] if gaps else []
    )


def _proof(roster: ShiftRoster) -> str:
    stopped = f"The search stopped at its `time_limit` of {span(roster.rules.time_limit)}"
    if not roster.covers_most:
        return f"{stopped}; another roster may cover more."
    gap = 1 - roster.bound / roster.price if roster.price else 0
    less, measure = ("a lower cost", "cost") if roster.rules.has_costs else ("fewer paid hours", "paid hours")
    if gap < 1e-9:
        return f"It is optimal: no roster that covers as much has {less}."
    return f"{stopped}, with a gap of {gap:.2%}: the {measure} could be as low as {roster.bound:,.10g}."


def _of_whole_days(rules: Rules) -> str:
    paid = listed(f"{span(kind.paid_seconds(kind.length))} on '{kind.name}'" for kind in rules.types)
    return (
        "The table has no times of day, so everyone at work counts as one person for the whole day. "
        f"`length` only sets the paid time: {paid}."
    )


def roster_summary(roster: ShiftRoster, column: str) -> list[str]:
    need = roster.need
    needed = f"{float(need.people @ (need.ends - need.starts)) / HOUR:,.10g} hours"
    if roster.rules.in_whole_days:
        needed = counted(int(need.people.sum()), "shift")
    cost = f" and cost {roster.price:,.2f}" if roster.rules.has_costs else ""
    people = f" of {sum(tour.people for tour in roster.tours):,} people" if roster.tours and len(need.days) <= 7 else ""
    lines = [
        f"{counted(roster.shifts, 'shift')}{people} take {roster.paid_hours:,.10g} paid hours{cost}. "
        f"The column '{column}' needs {needed}.",
        _proof(roster),
    ]
    if roster.rules.in_whole_days:
        lines.append(_of_whole_days(roster.rules))
    if need.is_dated and any(crew.start < 0 or crew.end > need.period for crew in roster.crews):
        lines.append("Some shifts begin before the first date or end after the last. Their hours count in full.")
    edges, at_work = roster.on_duty()
    if at_work[edges.searchsorted(need.starts[need.people == 0])].any():
        lines.append("Some shifts run through intervals that need nobody. If you are closed then, remove those rows.")
    return lines
