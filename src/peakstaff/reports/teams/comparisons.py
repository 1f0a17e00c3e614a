"""The tables that set out a plan's groups, and compare them with separate teams and with surer plans."""

from peakstaff.planning.recommend import RECOMMENDED
from peakstaff.planning.teams.groups import Group
from peakstaff.planning.teams.plan import SEPARATE, TeamPlan
from peakstaff.planning.totals import Totals
from peakstaff.reports.plans.comparisons import Rows, confidence_name
from peakstaff.reports.wording.days import per
from peakstaff.reports.wording.measures import amount, chance_in_words
from peakstaff.reports.wording.numbers import change_in, figure, listed


def _skills(group: Group) -> str:
    if len(group.serves) == 1:
        return group.serves[0]
    if group.order == "priority":
        return ", then ".join(group.serves)
    return f"{listed(group.serves)}, {'in order of arrival' if group.order == 'fifo' else 'the most urgent first'}"


def group_table(plan: TeamPlan) -> Rows:
    groups, tables = plan.teams.groups, plan.teams.own.tables
    period, people = per(plan.totals(tables).days), plan.people(tables)
    rows = [
        ["Group", "Serves", f"Paid hours {period}", "Full-time equivalents", "Most people at once", f"Cost {period}"]
    ]
    for group in groups:
        shifts = plan.shift_costs.get(group.name)
        own = shifts.totals if shifts else plan.totals({group.name: tables[group.name]})
        on_duty = (
            plan.shifts.by_group[group.name].roster.on_duty()[1]
            if plan.shifts and shifts
            else people[group.name][plan.total.final.planned]
        )
        amounts = own.paid, own.full_time_equivalents, on_duty.max(), group.cost * (shifts.cost if shifts else own.paid)
        rows.append([group.name, _skills(group), *map(figure, amounts)])
    return rows if any(group.cost != 1 for group in groups) else [row[:-1] for row in rows]


def _separate(plan: TeamPlan) -> dict[str, Totals]:
    return {name: own.totals(own.table) for name, own in plan.separate.items()}


def saving_in_words(plan: TeamPlan) -> str:
    shared, apart = plan.totals(plan.teams.own.tables), Totals.together(_separate(plan).values())
    saved, before = 1 - shared.paid / apart.paid, "Before shifts, separate" if plan.shifts else "Separate"
    verdict = (
        f"saves {saved:.1%}"
        if saved >= 0.0005
        else "saves nothing here"
        if saved > -0.005
        else f"takes {-saved:.1%} more"
    )
    hours = f"{figure(apart.paid)} paid hours {per(apart.days)}, against {figure(shared.paid)}"
    return f"{before} teams would need {hours}, so sharing {verdict}."


def saving_table(plan: TeamPlan) -> Rows:
    apart = _separate(plan)
    period = per(next(iter(apart.values())).days)
    rows = [
        [
            "Queue",
            "Target",
            f"Paid hours {period} of its own team",
            "In the test, with its own team",
            "In the test, sharing",
        ]
    ]
    for name, own in plan.queues.items():
        results = (own.ordinary_scores[method].achieved.value for method in (SEPARATE, RECOMMENDED))
        measure = own.target.measure
        rows.append(
            [
                name,
                amount(measure, own.target.value),
                figure(apart[name].paid),
                *(amount(measure, each) for each in results),
            ]
        )
    return rows


def team_chances_table(plan: TeamPlan) -> Rows:
    own = plan.totals(plan.teams.own.tables)
    rows = [["Choice", f"Paid hours {per(own.days)}", "Change", *(f"Chance for {name}" for name in plan.alone)]]
    for choice in plan.teams.by_confidence:
        paid = plan.totals(choice.tables).paid
        chances = (chance_in_words(plan.doubted(name, choice.prospects[name]).chance) for name in plan.alone)
        rows.append(
            [
                confidence_name(choice.confidence, plan.teams.own.confidence),
                figure(paid),
                change_in(paid, own.paid),
                *chances,
            ]
        )
    return rows
