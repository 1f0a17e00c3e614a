"""`min_people`, the one rule that an empty roster breaks. So it alone can leave no roster at all."""

from collections.abc import Sequence

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.week import DAY
from peakstaff.shifts.program import Program, program_without, rules_in_force
from peakstaff.shifts.roster import ShiftRoster
from peakstaff.shifts.search import Search

_RIVALS = ("max_people", "max_share", "max_start_times", "days_on", "max_servers")


def _any_roster(program: Program, start_times: Sequence[float] | None = None) -> Floats | None:
    """One that keeps every rule, whatever it covers."""
    roster, nobody = np.zeros(program.size), np.zeros(len(program.hours), np.int64)
    variables = program.starting_at(start_times)
    search = Search(program, nobody, roster, variables)
    if start_times is None and program.rules.max_start_times:
        search.limit_start_times(program.rules.max_start_times, np.full(len(program.shifts), program.ample_crew))
    if len(variables):
        search.find_any()
    return roster if program.meets_minimums(roster) else None


def _conflict(program: Program) -> InputError:
    rules = program.rules
    rivals = [key for key in _RIVALS if key in rules_in_force(program.need, rules)]
    helpful = [key for key in rivals if _any_roster(program_without(program.need, rules, {key})) is not None]
    wanted = " and ".join(f"{kind.min_people:,} on '{kind.name}'" for kind in rules.types if kind.min_people)
    eased = (" or " if helpful else " and ").join(f"`{key}`" for key in helpful or rivals)
    return InputError(
        f"`min_people` asks for {wanted} each day, which the other rules do not allow: lower it, or ease {eased}"
    )


def roster_with_minimums(program: Program, start_times: Sequence[float] | None) -> Floats:
    """At these start times if it can be, and else at any."""
    roster = None if start_times is None else _any_roster(program, start_times)
    if roster is None and (roster := _any_roster(program)) is None:
        raise _conflict(program)
    return roster


def refuse_idle_minimums(roster: ShiftRoster) -> None:
    """A minimum holds on the days that its type fits. If that is none of its open days, the rules have a mistake."""
    need, worked = roster.need, {crew.type for crew in roster.crews}
    open_weekdays = {need.weekday(int(day)) for day in np.unique(need.starts // DAY)}
    for number, kind in enumerate(roster.rules.types):
        if kind.min_people and number not in worked and open_weekdays.intersection(kind.days):
            keys = "`length`, `starts`, `days` and `days_on`" if roster.rules.days_on else "`length` and `starts`"
            raise InputError(f"'{kind.name}' has `min_people`, but fits the opening hours on no day: check its {keys}")
