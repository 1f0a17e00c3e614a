"""Synthetic hourly histories whose level moves as real ones do, and plans made from them in memory."""

from pathlib import Path

import numpy as np

from peakstaff.forecasting.calendar import Calendar
from peakstaff.model.distributions import Lognormal
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import ONE_DAY, weekdays_of
from peakstaff.planning.demand.from_history import forecasts_of_history
from peakstaff.planning.demand.origins import Horizon
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.file_spec import FileSpec
from peakstaff.planning.pools import Pool
from peakstaff.planning.spec import ONE_GROUP, UNNAMED, Employment, PlanSpec, QueueSpec
from peakstaff.planning.staffing.goal import StaffingGoal
from peakstaff.planning.staffing.staff_pool import staff_pool
from peakstaff.planning.steps import Cache, make_plan
from peakstaff.reading import Account, Reading

FIRST_DAY = np.datetime64("2021-01-04")
SHAPE = np.array((0,) * 8 + (60, 110, 140, 130, 100, 110, 125, 115, 85, 50) + (0,) * 6) / 1025
WEEK = np.array([1.2, 1.05, 1.0, 1.0, 0.95, 0.9, 0.9])
SERVICE = ("LN(6min,1)", Lognormal(360.0, 1.0))
TARGET = Target("customer_pod", 0.1)


def moving_history(days, seed, daily=600, *, trend=0.0, season=0.0, shift=0.0, weeks=0.0, noise=0.03):
    """`trend` is a year's growth, and `shift` comes after 60% of the days. `weeks` lasts about ten days."""
    rng, day = np.random.default_rng(seed), np.arange(days)
    lasting = np.zeros(days)
    for today in day[1:]:
        lasting[today] = 0.9 * lasting[today - 1] + weeks * rng.normal(0, (1 - 0.9**2) ** 0.5)
    level = trend * day / 365 + season * np.sin(2 * np.pi * (day / 365 + rng.random())) + shift * (day >= 0.6 * days)
    dates = FIRST_DAY + day * ONE_DAY
    volumes = daily * WEEK[weekdays_of(dates)] * np.exp(level + lasting + rng.normal(0, noise, days))
    return History(dates, rng.poisson(np.outer(volumes, SHAPE)).astype(float))


def settings(days_ahead=7, lead=0, holdout=0.5, service=SERVICE, **keys):
    return ForecastSettings(service, holdout=holdout, horizon=Horizon(days_ahead, lead), **keys)


def forecast(history, days_ahead=7, lead=0, holdout=0.5, calendar=None, **keys):
    return forecasts_of_history(history, calendar or Calendar(), settings(days_ahead, lead, holdout, **keys))


def staffed(forecasts, content, target=TARGET, **goal):
    """The servers of one queue with a team of its own, in every scenario and trial."""
    inputs = content, forecasts, StaffingGoal(target, **goal), 1
    return staff_pool(Pool.dedicated(UNNAMED), *({UNNAMED: each} for each in inputs))


def plan_of_queues(contents, forecasting, goals, groups, *, shrinkage=0.0, rules=None, rosters=None):
    """A whole plan from what each queue's file would hold. `forecasting` is one queue's settings, or each one's."""
    cache = Cache()

    def as_file(name, kind, content):
        file = FileSpec([Path(f"{name}.csv")], kind, {})
        cache.get(file, lambda: Reading(content, Account(f"{name}.csv", "synthetic")))
        return file

    by_queue = forecasting if isinstance(forecasting, dict) else dict.fromkeys(contents, forecasting)
    queues = {
        name: QueueSpec(as_file(name, "demand", content), by_queue[name], goals[name], seed)
        for seed, (name, content) in enumerate(contents.items(), 1)
    }
    files = {group: as_file(group, "roster", roster) for group, roster in (rosters or {}).items()}
    return make_plan(PlanSpec(queues, groups, Employment(shrinkage), rules, rosters=files), cache)


def plan_of(content, *horizon, target=TARGET, goal=None, roster=None, shrinkage=0.0, rules=None, **keys):
    """A simple plan. `horizon` and `keys` go to `settings`, and `goal` has further keys of the staffing goal."""
    goals, rosters = {UNNAMED: StaffingGoal(target, **goal or {})}, roster and {UNNAMED: roster}
    return plan_of_queues(
        {UNNAMED: content},
        settings(*horizon, **keys),
        goals,
        ONE_GROUP,
        shrinkage=shrinkage,
        rules=rules,
        rosters=rosters,
    )


def the_queue(plan):
    return plan.queues[UNNAMED]


def the_group(plan):
    return plan.groups[UNNAMED]
