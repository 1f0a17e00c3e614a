"""The people of each group by day and time of day."""

from dataclasses import replace

from peakstaff.planning.teams.plan import TeamPlan
from peakstaff.reports.plans.people_grid import PeopleGrid, grid_of


def people_grids(plan: TeamPlan) -> dict[str, PeopleGrid]:
    return {
        group: grid_of(plan.total, plan.volume, people) for group, people in plan.people(plan.teams.own.tables).items()
    }


def surplus_grids(plan: TeamPlan) -> dict[str, PeopleGrid]:
    """The people of a planner's own roster, less those of the plan."""
    needed = plan.people(plan.teams.own.tables)
    return {
        group: replace(
            grid_of(plan.total, plan.volume, (rows["people"].to_numpy() - needed[group]).round(1)), is_signed=True
        )
        for group, rows in plan.backtest.roster_people.items()
    }
