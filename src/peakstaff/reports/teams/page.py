"""The page of a plan with several queues."""

from typing import Any

from peakstaff.planning.plan import Plan
from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.reports.pages import Charts
from peakstaff.reports.plans import comparisons
from peakstaff.reports.plans.page import MOST_WEEKS, backlog_of, shift_days, weeks_of, what_happened, with_glossary
from peakstaff.reports.teams.comparisons import group_table, saving_in_words, saving_table, team_chances_table
from peakstaff.reports.teams.grids import people_grids, surplus_grids
from peakstaff.reports.teams.headline import team_headline, team_remarks
from peakstaff.reports.wording.days import dates_in_words


def _queue(name: str, plan: Plan, charts: Charts, place: int) -> dict[str, Any]:
    return {
        "name": name,
        "forecast": charts.get(f"forecast {place}"),
        "backlog": backlog_of(plan, charts, place),
        "happened": what_happened(plan.backtest.observed, charts, place),
        "over_time": charts[f"over time {place}"],
        "methods": comparisons.methods_table(plan),
        "measures": comparisons.measures_table(plan),
    }


def team_page(name: str, plan: TeamPlan, charts: Charts) -> str:
    surplus, shifts = surplus_grids(plan), plan.shifts.by_group if plan.shifts else {}
    groups = [
        {
            "name": group,
            "weeks": weeks_of(plan.total, grid),
            "surplus": weeks_of(plan.total, surplus.get(group)),
            "shifts": group in shifts and shifts[group].roster.crews and shift_days(shifts[group]),
        }
        for group, grid in people_grids(plan).items()
    ]
    values = {
        "title": "Staffing plan" + ("" if name == "plan" else f": {name}"),
        "period": dates_in_words(plan.total.planned_names),
        "basis": plan.total.basis,
        "headline": team_headline(plan),
        "remarks": team_remarks(plan),
        "group_table": group_table(plan),
        "stacked": charts["stacked"],
        "saving": plan.is_shared and {"sentence": saving_in_words(plan), "table": saving_table(plan)},
        "groups": groups,
        "has_shifts": bool(shifts),
        "has_roster": bool(surplus),
        "is_cut_short": len(plan.total.planned_days) > 7 * MOST_WEEKS,
        "chances": team_chances_table(plan),
        "pooled": what_happened(plan.checks.pooled, charts, "pooled"),
        "queues": [_queue(*each, charts, place) for place, each in enumerate(plan.queues.items())],
    }
    return with_glossary("teams.html", values)
