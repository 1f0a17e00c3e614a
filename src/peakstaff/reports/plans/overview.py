"""What the page and the workbook open with: the hours to roster, a table of the queues, and one of the groups."""

from collections.abc import Sequence

from peakstaff.model.group import Group
from peakstaff.planning.backtest.methods import SHIFTS
from peakstaff.planning.backtest.verdict import Verdict
from peakstaff.planning.plan import Plan
from peakstaff.reports.plans import headline, hours
from peakstaff.reports.text_tables import Row, label
from peakstaff.reports.wording.days import per
from peakstaff.reports.wording.measures import promise_cells, short_goal
from peakstaff.reports.wording.numbers import listed
from peakstaff.reports.wording.subjects import for_subject

VERDICT_LABELS = {
    Verdict.MEETS: "on target",
    Verdict.BEATS: "better",
    Verdict.MISSES: "short",
    Verdict.UNKNOWN: "unsure",
}
MOST_AT_ONCE = "Most people at once"  # the one column of the groups' table that has no total


def option_number(plans: Sequence[Plan], plan: Plan) -> str:
    """A plan's number among several choices of targets. An only plan has none."""
    return str(plans.index(plan) + 1) if len(plans) > 1 else ""


def option_title(plans: Sequence[Plan], plan: Plan) -> str:
    """A plan's number with the targets that set it apart, such as `Option 2: 3% giving up`. An only plan has none."""
    differing = [
        for_subject(name, short_goal(queue.target))
        for name, queue in plan.queues.items()
        if any(other.queues[name].target != queue.target for other in plans)
    ]
    number = option_number(plans, plan)
    return number and f"Option {number}" + (f": {listed(differing)}" if differing else "")


def queue_table(plans: Sequence[Plan]) -> list[Row]:
    """A row for each queue and target, with its promise and its result in the backtest."""
    rows = []
    for plan in plans:
        for name, queue in plan.queues.items():
            verdict = VERDICT_LABELS[headline.verdict_on(queue, queue.method)]
            rows.append(
                label("Option", option_number(plans, plan))
                | label("Queue", name)
                | {"Target": short_goal(queue.target)}
                | promise_cells(
                    queue.target.measure, queue.promise.expected, queue.promise.likely_range, queue.promise.chance
                )
                | {"Tested": f"{headline.tested_amount(queue, queue.method)} ({verdict})"}
            )
    return rows


def queue_table_key(plans: Sequence[Plan]) -> str:
    """Explain the columns of the queues' table."""
    first, queues = plans[0], [queue for plan in plans for queue in plan.queues.values()]
    days, tried = headline.backtest_in_words(first)
    condition = "Four" if first.forecasts.basis.is_real else "If your forecast is right, four"
    sentences = [
        f"{condition} plans in five land in the likely range, and “Chance” is that of meeting the target.",
        f"“Tested” is what {tried} gave on {days}.",
    ]
    if any(headline.verdict_on(queue, queue.method) is Verdict.UNKNOWN for queue in queues):
        sentences.append(f"“Unsure” means that {headline.CANNOT_TELL}.")
    if any(queue.forecasts.surges for queue in queues):
        sentences.append("All are for ordinary days, without surges.")
    return " ".join(sentences)


def key_sentences(plan: Plan) -> list[str]:
    """What a planner needs to know beside the hours and the queues' table."""
    sentences = [
        *headline.check_sentences(plan.queues, fits=False),
        hours.limit_sentence(plan),
        hours.shrinkage_sentence(plan),
        hours.saving_sentence(plan),
        headline.current_roster_sentence(plan),
    ]
    return list(filter(None, sentences))


def skills_in_words(group: Group) -> str:
    if len(group.serves) == 1:
        return group.serves[0]
    if group.order == "priority":
        return ", then ".join(group.serves)
    return f"{listed(group.serves)}, {'in order of arrival' if group.order == 'fifo' else 'the most urgent first'}"


def group_figures(plan: Plan) -> dict[str, dict[str, float]]:
    """The hours and people of each group, by heading. Costs are there only if the groups differ in them."""
    period, is_planned = per(plan.totals_to_roster.days), plan.forecasts.total.final.grid.is_planned
    has_costs, figures = any(each.group.cost != 1 for each in plan.groups.values()), {}
    for name, result in plan.groups.items():
        totals = result.totals_to_roster
        at_work = result.shifts[SHIFTS].on_duty()[1] if result.shifts else result.people[is_planned]
        price = result.shift_costs[SHIFTS].price if result.shift_costs else totals.paid_hours
        figures[name] = {
            f"Paid hours {period}": totals.paid_hours,
            "Full-time equivalents": totals.full_time_equivalents(plan.employment.full_time),
            MOST_AT_ONCE: float(at_work.max(initial=0)),
        } | ({f"Cost {period}": result.group.cost * price} if has_costs else {})
    return figures
