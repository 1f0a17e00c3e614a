"""Synthetic hourly histories whose level moves as real ones do."""

import numpy as np

from peakstaff.forecasting import FitOptions
from peakstaff.forecasting.calendar import Calendar
from peakstaff.model.distributions import Lognormal
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import weekdays_of
from peakstaff.planning.backtest import backtest
from peakstaff.planning.demand.from_history import Settings, forecasts_of_history
from peakstaff.planning.demand.origins import Horizon
from peakstaff.planning.goal import StaffingGoal
from peakstaff.planning.plan import Plan
from peakstaff.planning.recommend import recommend
from peakstaff.planning.replaying.days import days_of
from peakstaff.planning.replaying.own_roster import OwnRoster
from peakstaff.planning.totals import Employment
from peakstaff.simulation.streams import Streams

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
    volumes = daily * WEEK[weekdays_of(FIRST_DAY + day)] * np.exp(level + lasting + rng.normal(0, noise, days))
    return History(FIRST_DAY + day, rng.poisson(np.outer(volumes, SHAPE)).astype(float))


def forecast(history, days_ahead=7, lead=0, holdout=0.5, calendar=None, service=SERVICE, **fit):
    settings = Settings(service, None, None, holdout, Horizon(days_ahead, lead), FitOptions(**fit))
    return forecasts_of_history(history, calendar or Calendar(), settings)


def staffed(forecasts, content, target=TARGET, **goal):
    return recommend(forecasts, content, StaffingGoal(target, **goal), 1)


def planned(history, *settings, target=TARGET, **keys):
    forecasts = forecast(history, *settings, **keys)
    return forecasts, staffed(forecasts, history, target)


def replayed(forecasts, recommendation, content, roster=None, shrinkage=0.0):
    own = roster and OwnRoster(roster, shrinkage, forecasts)
    result = backtest(forecasts, recommendation, days_of(content, 1.0, Streams(1)), own)
    return Plan(forecasts, recommendation, result, Employment(shrinkage))


def tried(history, *settings, roster=None, shrinkage=0.0, **keys):
    return replayed(*planned(history, *settings, **keys), history, roster, shrinkage)
