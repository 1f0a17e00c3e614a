"""A plan's hours in words: how many to roster, what they allow for, what sharing saves and what a limit cuts."""

from peakstaff.model.notation import counted
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.backtest.methods import COVERING, SHIFTS
from peakstaff.planning.people.totals import Totals
from peakstaff.planning.plan import Plan
from peakstaff.reports.wording.days import dates_in_words, per
from peakstaff.reports.wording.measures import rough_amount
from peakstaff.reports.wording.numbers import figure, listed
from peakstaff.reports.wording.subjects import for_subject
from peakstaff.shifts.roster import ShiftRoster


def has_closed_hours(plan: Plan) -> bool:
    """Whether there is a time on the planned days at which no queue is staffed."""
    total = plan.forecasts.total
    return bool(total.final.grid.planned_lengths.sum() < DAY * len(total.planned_days) - 1)


def shifts_to_work(plan: Plan) -> dict[str, ShiftRoster]:
    """The tuned shifts of each group that has any."""
    rosters = {name: group.shifts[SHIFTS] for name, group in plan.groups.items() if group.shifts}
    return {name: roster for name, roster in rosters.items() if roster.crews}


def paid_hours_in_words(plan: Plan) -> str:
    """The hours to roster, such as `366 paid hours a week in 58 shifts`."""
    totals, costs = plan.totals_to_roster, plan.shift_costs
    in_shifts = f" in {counted(round(costs[SHIFTS].shifts), 'shift')}" if costs else ""
    return f"{figure(totals.paid_hours)} paid hours {per(totals.days)}{in_shifts}"


def full_time_in_words(plan: Plan) -> str:
    full_time = plan.employment.full_time
    equivalents = plan.totals_to_roster.full_time_equivalents(full_time)
    return f"{figure(equivalents)} full-time equivalents at {full_time / HOUR:g} hours a week"


def roster_sentence(plan: Plan) -> str:
    days = plan.forecasts.total.planned_names
    dates = dates_in_words(days)
    when = dates and f" {'from' if len(days) > 1 else 'on'} {dates}"
    return f"For that, roster {paid_hours_in_words(plan)}{when} ({full_time_in_words(plan)})."


def _shrinkage_of_table(totals: Totals, shrinkage: float) -> str:
    if not shrinkage:
        return "No shrinkage is set, so every paid hour serves customers, with none for breaks, training or absence."
    return (
        f"Of those hours, {figure(totals.serving_hours)} serve customers. The rest allow for {100 * shrinkage:g}% "
        "shrinkage (breaks, training and absence) in whole people."
    )


def _shrinkage_of_shifts(paid_breaks: float, shrinkage: float) -> str:
    given = f"{100 * shrinkage:g}% shrinkage"
    if not paid_breaks:
        allowed = f"Your {given} allows for training, absence and any paid breaks." if shrinkage else ""
        return allowed or "No shrinkage is set, so nothing is allowed for paid breaks, training or absence."
    scheduled = f"Paid breaks are scheduled in the shifts and take {paid_breaks:.1%} of paid time."
    if not shrinkage:
        return f"{scheduled} No shrinkage is set, so nothing is allowed for training or absence."
    if shrinkage <= paid_breaks:
        return f"{scheduled} That uses up your {given}, so nothing is left for training or absence."
    left = shrinkage - paid_breaks
    return f"{scheduled} They count towards your {given}; the other {left:.1%} allows for training and absence."


def shrinkage_sentence(plan: Plan) -> str:
    """Say what the paid hours allow for besides serving."""
    shares, rosters = sorted(group.shrinkage for group in plan.groups.values()), shifts_to_work(plan).values()
    break_hours = sum(roster.paid_break_share * roster.paid_hours for roster in rosters)
    if plan.employment.shrinkage is None and shares[-1]:
        measured = " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares[0], shares[-1])))
        breaks = " Scheduled breaks count towards it." if break_hours else ""
        return (
            f"Those hours allow for the {measured} of their time at work for which people were unavailable in your "
            f"file.{breaks} Leave and absence come on top; to include them, set `shrinkage` to the whole share."
        )
    if not rosters:
        return _shrinkage_of_table(plan.totals_to_roster, shares[-1])
    has_unpaid = any(not each.paid for roster in rosters for kind in roster.rules.types for each in kind.breaks)
    unpaid = " Unpaid breaks are scheduled, and are not paid time." if has_unpaid else ""
    return _shrinkage_of_shifts(break_hours / sum(roster.paid_hours for roster in rosters), shares[-1]) + unpaid


def covering_sentence(plan: Plan) -> str:
    """Say what untuned shifts would take. The result is empty for a plan without them."""
    cost = plan.shift_costs.get(COVERING)
    return f"Shifts that plainly cover the table of people would take {figure(cost.totals.paid_hours)}." if cost else ""


def saving_sentence(plan: Plan) -> str:
    """Compare the plan with a team for each queue. The result is empty unless the two can be compared."""
    if not plan.separate_teams or not plan.separate_teams.is_comparable:
        return ""
    shared, separate = plan.totals_to_roster, Totals.sum(plan.separate_teams.totals.values())
    saved = 1 - shared.paid_hours / separate.paid_hours if separate.paid_hours else 0.0
    if abs(saved) < 0.0005:
        outcome = "saves nothing here"
    else:
        outcome = f"saves {saved:.1%}" if saved > 0 else f"takes {-saved:.1%} more"
    return (
        f"Separate teams would need {figure(separate.paid_hours)} paid hours {per(separate.days)}"
        f"{' in shifts' if plan.shift_costs else ''}, against {figure(shared.paid_hours)}, so sharing {outcome}."
    )


def limit_sentence(plan: Plan) -> str:
    """Say how `max_servers` cuts the plan short. The result is empty if it does not."""
    if not plan.limit_cut:
        return ""
    most = plan.goal.max_servers
    limit = f"Your limit of {most:,} serving at once" if most else "Your `max_servers`"
    cut = (
        f"{limit} cuts {counted(plan.limit_cut.intervals, 'interval')} short, "
        f"the busiest of which needs {plan.limit_cut.busiest_need:,}."
    )
    unlimited = next((each for each in plan.what_ifs if each.scenario.kind == "no limit"), None)
    if unlimited is None:
        return cut
    gains = []
    for name, promise in unlimited.promises.items():
        both = (promise, plan.what_ifs[0].promises[name])
        without, within = (rough_amount(promise.target.measure, each.expected) for each in both)
        if without != within:
            gains.append(for_subject(name, f"{without} in place of {within}"))
    if not gains:
        return f"{cut} That hardly changes what you can expect."
    expect = "the table of people would give" if plan.shift_costs else "you could expect"
    return f"{cut} Without the limit {expect} {listed(gains)}."
