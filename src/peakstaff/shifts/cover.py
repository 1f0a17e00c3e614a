"""The least costly roster that covers a table.

Aims count in this order: the least shortage, the least price, the least work when nobody is needed, the fewest
people, and an even surplus.
"""

import time
from dataclasses import replace

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.shifts.minimums import refuse_idle_minimums, roster_with_minimums
from peakstaff.shifts.need import Need
from peakstaff.shifts.program import Program
from peakstaff.shifts.roster import ShiftRoster, roster_from
from peakstaff.shifts.rules import Rules
from peakstaff.shifts.search import Search
from peakstaff.shifts.solver import Limits
from peakstaff.shifts.start_times import StartTimes, good_start_times

QUICK = Limits(gap=0.002, nodes=1, rounding_only=True)
QUICK_SPREAD = Limits(gap=0.1, nodes=1, rounding_only=True)
TIE_NODES = 300
SPREAD = Limits(gap=0.01, nodes=50)
PROOF_SHARE = 0.8  # of the time that is left


def _begun(program: Program, needed: Ints, roster: Floats, variables: Ints) -> Floats:
    """Part by part, each within the shares. If that fails, one part may need another's share, so all go together."""
    parts = program.parts(variables)
    covered = [Search(program, needed, roster, part).begin(QUICK) for part in parts]
    if not all(covered) and len(parts) > 1 and program.shares.shape[0]:
        Search(program, needed, roster, variables).begin(QUICK)
    return roster


def _first_roster(program: Program, needed: Ints, start_times: StartTimes | None) -> tuple[Floats, Ints]:
    """With the variables that it could use. The start times give way to any that `min_people` needs."""
    variables = program.starting_at(start_times)
    roster = _begun(program, needed, np.zeros(program.size), variables)
    if program.meets_minimums(roster):
        return roster, variables
    roster = roster_with_minimums(program, start_times)
    if start_times is not None:
        wanted = dict.fromkeys([*program.clocks[roster > 0].tolist(), *start_times])
        variables = program.starting_at(list(wanted)[: program.rules.max_start_times])
    return _begun(program, needed, roster, variables), variables


def _idle_hours(program: Program, needed: Ints) -> Floats:
    return program.hours_outside + (program.hours * (needed == 0)) @ program.on_duty


def _break_ties(program: Program, needed: Ints, roster: Floats, variables: Ints, fewer: Limits, spread: Limits) -> None:
    parts, aims = program.parts(variables), (_idle_hours(program, needed), program.heads)
    for number, part in enumerate(parts):
        search, share = Search(program, needed, roster, part), 1 / (len(parts) - number)
        search.keep_cover()
        search.keep(program.price)
        for aim in aims:
            search.lessen(aim, fewer.share(share))
        search.spread_evenly(spread.share(share))


def quick_cover(program: Program, people: Ints, start_times: StartTimes | None) -> ShiftRoster:
    """A good roster without a proof. It is bounded by work and not by time, so it is the same on any machine."""
    needed = program.needed(people)
    roster, variables = _first_roster(program, needed, start_times)
    _break_ties(program, needed, roster, variables, QUICK, QUICK_SPREAD)
    return roster_from(program, people, roster)


def widest_cover(program: Program, near: StartTimes) -> ShiftRoster:
    """A roster that leaves little uncovered, quickly and at any price."""
    start_times, people = good_start_times(program.need, program.rules, tuple(sorted(near))), program.need.people
    roster, _ = _first_roster(program, program.needed(people), start_times)
    return roster_from(program, people, roster)


def _most_starting_together(program: Program, needed: Ints, roster: Floats) -> Floats:
    """For each shift. Plain shifts that start together are nested, so more of them than the peak are never useful."""
    rules, count = program.rules, len(program.shifts)
    if rules.days_on or any(kind.breaks or kind.min_people or kind.max_share is not None for kind in rules.types):
        is_covered = (program.on_duty @ roster >= needed).all()
        ample = 100 * needed.max() + program.ample_crew
        affordable = program.price @ roster / program.price[:count].min() if is_covered else ample
        return np.full(count, min(affordable, rules.max_people or np.inf))
    peaks = (program.on_duty.T * needed).max(axis=1).toarray().ravel()
    _, together = np.unique([shift.start for shift in program.shifts], return_inverse=True)
    highest = np.zeros(together.max() + 1)
    np.maximum.at(highest, together, peaks)
    return highest[together]


def _plain_bound(program: Program, needed: Ints, roster: Floats) -> float:
    """The hours covered, at the best price for an hour of work."""
    longest = [(kind, kind.longest or kind.length) for kind in program.rules.types]
    best = min(kind.price(length) / (length - sum(each.length for each in kind.breaks)) for kind, length in longest)
    return best * float((program.ends - program.starts) @ np.minimum(needed, program.on_duty @ roster))


def best_cover(need: Need, rules: Rules) -> ShiftRoster:
    """With a proof that nothing costs less, or with the bound that was reached in `time_limit`."""
    limits, program = Limits(time.monotonic() + rules.time_limit), Program(need, rules)
    needed, everything = program.needed(need.people), np.arange(program.size)
    start_times = good_start_times(need, rules)
    roster, _ = _first_roster(program, needed, start_times)
    refuse_idle_minimums(first := roster_from(program, need.people, roster))
    if not program.shifts:
        return first
    groups = [everything] if start_times or program.shares.shape[0] else program.parts(everything)
    searches = [Search(program, needed, roster, group) for group in groups]
    if start_times and rules.max_start_times:
        searches[0].limit_start_times(rules.max_start_times, _most_starting_together(program, needed, roster))

    proof, bound, covers_most = limits.share(PROOF_SHARE), 0.0, True
    for number, search in enumerate(searches):
        own = proof.share(min(3 / (len(searches) - number), 1))
        covers_most &= search.lessen_shortage(own.share(0.5))
        bound += search.lessen(program.price, own)
    fewer = replace(limits, nodes=TIE_NODES)
    if len(groups) == 1 and (start_times or len(program.parts(everything)) > 1):  # some ties reach across parts
        for aim in (_idle_hours(program, needed), program.heads):
            searches[0].lessen(aim, fewer.share(0.7))
    used = np.unique(program.clocks[roster > 0]).tolist()
    variables = program.starting_at(used) if start_times else everything
    _break_ties(program, needed, roster, variables, fewer, replace(SPREAD, deadline=limits.deadline))
    bound = max(bound, _plain_bound(program, needed, roster))
    return replace(roster_from(program, need.people, roster), bound=bound, covers_most=covers_most)
