"""How and why a plan differs from the Erlang calculator with which planners check it."""

import numpy as np

from peakstaff.planning.backtest.methods import ERLANG
from peakstaff.planning.people.totals import Totals, weekly
from peakstaff.planning.plan import Plan
from peakstaff.reports.plans.hours import has_closed_hours
from peakstaff.reports.plans.tables import dedicated_servers
from peakstaff.reports.wording.days import per
from peakstaff.reports.wording.measures import in_words, rough_amount
from peakstaff.reports.wording.numbers import figure, listed
from peakstaff.reports.wording.subjects import for_subject

BURSTY, SMOOTH = 1.15, 0.85  # the peakedness beyond which arrivals are said to differ from random ones


def _reasons(plan: Plan, *, has_more_hours: bool) -> list[str]:
    """The reasons why the plan has more hours than the calculator, or why it has fewer."""
    total, goal = plan.forecasts.total.final, plan.goal
    peakedness, demands = float(total.peakedness.mean()), plan.forecasts.final.queues.values()
    beyond_limits = np.array([group.servers - group.table.unlimited().servers for group in plan.groups.values()])
    is_deferred = any(demand.channel.is_deferred for demand in demands)
    for_more = {
        f"arrivals bunch together {peakedness:.1f} times as much as the random ones that it assumes": peakedness
        > BURSTY,
        "real days stray from any forecast": plan.forecasts.basis.is_real,
        "you asked for a higher chance of meeting the target": (goal.confidence or 0) > 0.5,
        "you set a floor under the people serving": (beyond_limits > 0).any()
        and bool(goal.max_occupancy or goal.min_servers > 1),
        "it misses the work that comes while you are closed": is_deferred and has_closed_hours(plan),
    }
    for_fewer = {
        "it rounds every interval up to the target, where the plan meets it over the whole period": True,
        "it gives each queue a separate team": plan.separate_teams is not None,
        "it does work as it comes, where the plan spreads it over the time allowed": is_deferred,
        "arrivals come more evenly than the random ones that it assumes": peakedness < SMOOTH,
        "you set a limit on the people serving": plan.limit_cut is not None,
    }
    reasons = [reason for reason, holds in (for_more if has_more_hours else for_fewer).items() if holds]
    longest_service = max(demand.service.distribution.mean for demand in demands)
    if longest_service > np.median(total.grid.intervals.lengths) / 4 or not reasons:
        reasons.append("work and queues carry over from one interval to the next")
    return reasons


def erlang_sentences(plan: Plan) -> str:
    planned = Totals.sum(group.totals for group in plan.groups.values())
    calculated = weekly(plan.forecasts.total.planned_hours(dedicated_servers(plan, ERLANG)))
    expected = [
        for_subject(name, in_words(queue.target, rough_amount(queue.target.measure, queue.erlang_promise.expected)))
        for name, queue in plan.queues.items()
        if not queue.forecasts.final.channel.is_deferred
    ]
    result = f" With the calculator's numbers, expect {listed(expected)}." if expected else ""
    reasons = _reasons(plan, has_more_hours=planned.serving_hours > calculated)
    return (
        f"An Erlang calculator, given the same forecast and handle times, asks for {figure(calculated)} hours of "
        f"serving {per(planned.days)}, and {'the table of people' if plan.shift_costs else 'this plan'} for "
        f"{figure(planned.serving_hours)}.{result} The calculator differs because {', and because '.join(reasons)}."
    )
