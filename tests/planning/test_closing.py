"""Work that is left at closing: overtime, and a backlog that waits for the next opening."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from moving_demand import (
    FIRST_DAY,
    forecast,
    plan_of,
    the_queue,
)
from reference import event_by_event

from peakstaff.model.distributions import Deterministic, Exponential
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, HOUR, MINUTE, ONE_DAY
from peakstaff.planning.demand.from_forecast import forecasts_of_forecast
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.replay.days import RealDays, SimulatedDays
from peakstaff.planning.replay.queue_replay import QueueReplay, achieved
from peakstaff.simulation.customers import Customers
from peakstaff.simulation.streams import Streams

NEXT_DAY = Target("service_level", 0.8, DAY)
FIVE_MINUTES = ("5min", Exponential(300.0))
OFFICE = [9, 10, 11, 13, 14, 15, 16]  # the hours that are open, on weekdays


@dataclass(frozen=True)
class GivenDays(SimulatedDays):
    given: Customers | None = None

    def passes(self, segments):
        return 1

    def draw(self, segments, number):
        return self.given


def office(days, hourly):
    counts = np.zeros((days, 24))
    counts[:, OFFICE] = np.random.default_rng(1).poisson(hourly, (days, len(OFFICE)))
    return History(FIRST_DAY + np.arange(days) * ONE_DAY, counts).select(np.arange(days) % 7 < 5)


def replayed(arrivals, services, servers, patiences=None, days_ahead=7):
    """The office's last plan, which ends on a Friday. Times count from that Friday's midnight."""
    demand = forecast(office(26, 20), days_ahead, holdout=0.25).trials[-1]
    friday = DAY * float((FIRST_DAY + 25 * ONE_DAY - demand.grid.period.dates[0]).astype(int))
    customers = Customers(friday + np.array(arrivals, float), np.array(services, float), patiences)
    replay = QueueReplay(demand, GivenDays(1.0, Streams(1), given=customers), NEXT_DAY)
    staffing = replay.schedule(np.full(len(demand.grid), servers))
    return replay.run(staffing), replay.overtime(staffing)


@pytest.mark.parametrize("days_ahead", [3, 7])
def test_the_queue_is_served_for_half_an_hour_and_the_rest_waits_until_monday(days_ahead):
    sums, overtime = replayed([17 * HOUR - 10 * MINUTE] * 4, [25 * MINUTE] * 4, 1, days_ahead=days_ahead)
    until_monday = 2 * DAY + 16 * HOUR + 10 * MINUTE
    assert sums["wait"].sum() == pytest.approx(25 * MINUTE + 2 * until_monday + 25 * MINUTE)
    assert overtime[-1] == pytest.approx(40 / 60) and not overtime[:-1].any()


def test_a_long_service_is_finished_and_paid_for():
    assert replayed([16 * HOUR, 16.5 * HOUR], [3 * HOUR] * 2, 5)[1].sum() == pytest.approx(2 + 2.5)


@pytest.mark.parametrize("mean_patience", [np.inf, HOUR])
def test_waits_and_overtime_agree_with_the_plain_reference_through_lunch_nights_and_weeks(mean_patience):
    rng = np.random.default_rng(2)
    arrivals = np.sort(HOUR * (rng.choice(OFFICE, 150) + rng.random(150) - 24 * rng.integers(0, 3, 150)))
    services = rng.exponential(2 * HOUR if np.isinf(mean_patience) else 0.5 * HOUR, 150)
    patiences = mean_patience * rng.exponential(1, 150)
    sums, overtime = replayed(arrivals, services, 2, None if np.isinf(mean_patience) else patiences)

    midnights = [DAY * day for day in range(-2, 60) if (day + 4) % 7 < 5]
    times = [midnight + HOUR * hour for midnight in midnights for hour in (9, 12.5, 13, 17.5)]
    starts, left_queue, left = event_by_event(arrivals, services, patiences, times, [2, 0] * (len(times) // 2))
    assert sums["wait"].sum() == pytest.approx(np.sum(left_queue - arrivals))
    closures = [(DAY * day + 12 * HOUR, DAY * day + 13 * HOUR) for day in (-2, -1, 0)]
    closures += [(DAY * day + 17 * HOUR, DAY * until + 9 * HOUR) for day, until in ((-2, -1), (-1, 0), (0, 3))]
    served = [(start, end) for start, end in zip(starts, left, strict=True) if start is not None]
    past = sum(max(min(end, opens) - max(start, closes), 0) for start, end in served for closes, opens in closures)
    assert overtime.sum() == pytest.approx(past / HOUR) and past > 0


def test_too_few_hours_for_the_work_fail_even_a_target_of_a_day():
    history = office(54, 120)  # 70 hours of work a day
    demand = forecast(history, 28, service=FIVE_MINUTES).trials[0]
    replay = QueueReplay(demand, RealDays(history, 1.0, Streams(1)), NEXT_DAY)
    few, enough = (
        replay.tally(replay.serve(replay.schedule(np.full(len(demand.grid), servers)), probed=True))
        for servers in (2, 11)
    )
    assert achieved("service_level", [few]) < 0.05 and achieved("service_level", [enough]) > 0.99
    assert np.isfinite(few["wait"]).all() and np.isfinite(few["probe_wait"]).all()


def test_the_hours_of_a_backtest_include_the_overtime():
    plan = plan_of(office(26, 20), holdout=0.25, service=("1h", Deterministic(HOUR)))
    score, trials = the_queue(plan).scores["recommended"], plan.pools[0].trials
    rostered = the_queue(plan).forecasts.mean_trial_hours([trial.tables[""].servers for trial in trials])
    assert score.row["staff_hours"] == pytest.approx(rostered + score.overtime_hours)
    assert score.overtime_hours == pytest.approx(2 * 20 / 2, rel=0.25)  # twice a day, 20 have half an hour left


def test_the_end_of_a_dated_forecast_is_no_closing():
    rows = pd.DataFrame({"day": ["2027-03-05", "2027-03-06"], "start": 0.0, "end": DAY, "arrivals": 48.0})
    own = Forecast(rows.assign(handle_time=3.0 * HOUR, scv=1.0))
    demand = forecasts_of_forecast(own, ForecastSettings()).final
    replay = QueueReplay(demand, SimulatedDays(1.0, Streams(1), 1), NEXT_DAY)
    staffing = replay.schedule(np.array([6, 6]))
    assert not replay.overtime(staffing).any() and achieved("service_level", [replay.run(staffing)]) > 0.99
