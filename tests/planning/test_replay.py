"""The replay, on days whose right result is known."""

import numpy as np
import pandas as pd
import pytest
from moving_demand import TARGET, forecast, moving_history, tried
from support import Z

from peakstaff.model.day import EVERY_DAY
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.model.week import DAY, HOUR
from peakstaff.planning.days import RealDays, SimulatedDays
from peakstaff.planning.demand.from_forecast import forecasts_of_file
from peakstaff.planning.replay import Replay
from peakstaff.reports.wording.notices import sentence
from peakstaff.simulation.streams import Streams

MONDAY = np.datetime64("2021-01-04")


def steady(days, hourly, hours=range(24)):
    counts = np.zeros((days, 24))
    counts[:, hours] = np.random.default_rng(1).poisson(hourly, (days, len(hours)))
    return History(MONDAY + np.arange(days), counts)


def replay_of(history, demand=None, target=TARGET, **keys):
    return Replay(demand or forecast(history, **keys).trials[-1], RealDays(history, 1.0, Streams(1)), target)


def test_hours_and_dates_without_data_load_the_queue_but_are_not_counted():
    history = steady(28, 50)
    history.counts[-2, 10:14] = np.nan
    history = history.select(np.arange(28) != 24)
    replay = replay_of(history, holdout=0.22)
    missing_date, gap = (replay.midnights[replay.period.dates == MONDAY + day][0] for day in (24, 26))
    for start, hours in ((missing_date, 24), (gap + 10 * HOUR, 4)):
        came = np.mean([np.diff(each.arrivals.searchsorted([start, start + hours * HOUR])) for each in replay.passes])
        assert came == pytest.approx(50 * hours, abs=Z * np.sqrt(50 * hours))
        assert not replay.counted[(start <= replay.starts) & (replay.starts < start + hours * HOUR)].any()
    sums = replay.run(replay.staffing(np.full(len(replay.demand.load), 8)))
    assert replay.by_day(sums["arrivals"]).tolist() == np.nansum(history.counts[-6:], axis=1).tolist()


def test_a_surge_neither_counts_nor_leaves_a_backlog_on_ordinary_days():
    calm, stormy = steady(28, 50), steady(28, 50)
    stormy.counts[[20, 24]] *= 8  # the first is the eve of the last plan
    plain = forecast(calm).trials[-1]
    demand = forecast(stormy, days_ahead=14).trials[-1]
    assert not len(plain.surges) and plain.without_surges() is plain
    assert demand.surges.tolist() == (MONDAY + np.array([20, 24])).tolist()
    replay = replay_of(stormy, demand)
    staffing = replay.staffing(np.full(len(demand.load), 9))
    whole, ordinary = (each.run(staffing) for each in (replay, replay.ordinary))
    assert replay.by_day(whole["delayed"])[11] == stormy.counts[25].sum()
    assert replay.by_day(ordinary["arrivals"])[[6, 10]].tolist() == [0, 0]
    assert replay.by_day(ordinary["delayed"])[11] < 0.2 * stormy.counts[25].sum()
    assert replay.by_day(ordinary["delayed"])[:6].tolist() == replay.by_day(whole["delayed"])[:6].tolist()


def test_a_lasting_new_level_and_a_quiet_centres_chance_are_no_surges():
    risen = steady(28, 50)
    risen.counts[22:] *= 3
    assert not forecast(risen).surges
    assert not forecast(steady(140, 0.4, range(8, 18))).surges


def test_the_backtest_gives_results_with_and_without_the_surges_and_names_them():
    history = moving_history(56, 1)
    score = tried(history).scores["recommended"]
    assert tuple(score.ordinary) == tuple(score.achieved) and not score.days["surge"].any()
    history.counts[-1] *= 8
    plan = tried(history)
    stormy = plan.scores["recommended"]
    assert stormy.days["surge"].tolist() == [False] * 27 + [True]
    before = score.days[:-1]
    assert stormy.ordinary.value == pytest.approx(np.average(before["achieved"], weights=before["weight"]))
    assert stormy.achieved.value > stormy.ordinary.value + 0.1
    assert plan.forecasts.surges == {"2021-02-28": pytest.approx(8, rel=0.2)}
    assert any("28 Feb 2021" in sentence(notice) for notice in plan.notices if notice.kind == "surges")


def test_a_forecast_keeps_its_peaks_handle_times_and_burstiness_inside_a_coarser_interval():
    starts = 8 * HOUR + 900.0 * np.arange(4)
    own = {"arrivals": [130.0, 100, 90, 80], "handle_time": [100.0, 200, 300, 400], "scv": [1.0, 1, 4, 0.25]}
    rows = Forecast(pd.DataFrame({"day": EVERY_DAY, "start": starts, "end": starts + 900} | own))
    demands = [forecasts_of_file(rows, None, None, interval, None, {}).final for interval in (None, HOUR)]
    assert [len(demand.load) for demand in demands] == [4, 1]
    fine, coarse = (Replay(demand, SimulatedDays(1.0, Streams(1), 1), TARGET).passes[0] for demand in demands)
    np.testing.assert_allclose(coarse.arrivals, fine.arrivals)
    np.testing.assert_allclose(coarse.services, fine.services)
    day, quarter = (coarse.arrivals // DAY).astype(int), (coarse.arrivals % HOUR // 900).astype(int)
    counts = np.bincount(4 * day + quarter).reshape(-1, 4)
    assert counts.mean(axis=0) == pytest.approx(own["arrivals"], abs=Z * np.sqrt(4 * 90 / len(counts)))
    assert counts.var(axis=0) / counts.mean(axis=0) == pytest.approx(own["scv"], rel=Z * np.sqrt(2 / len(counts)))
    means = np.bincount(quarter, coarse.services) / counts.sum(axis=0)
    assert means == pytest.approx(own["handle_time"], rel=Z / np.sqrt(80 * len(counts)))
