"""The replay, on days whose right result is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from moving_demand import (
    SHAPE,
    TARGET,
    forecast,
    moving_history,
    plan_of,
    the_queue,
)
from scipy import stats
from support import Z
from synthetic import Centre, synthetic_history

from peakstaff.model.arrivals import places_in_slots
from peakstaff.model.day import EVERY_DAY
from peakstaff.model.distributions import Exponential
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History, Log
from peakstaff.model.week import DAY, HOUR, ONE_DAY
from peakstaff.planning.demand.from_forecast import forecasts_of_forecast
from peakstaff.planning.demand.settings import ForecastSettings
from peakstaff.planning.demand.surges import surge_ratios, without_surges
from peakstaff.planning.replay.days import RealDays, SimulatedDays
from peakstaff.planning.replay.queue_replay import QueueReplay
from peakstaff.reports.wording.notices import sentence
from peakstaff.simulation.streams import Streams

MONDAY = np.datetime64("2021-01-04")


def steady(days, hourly, hours=range(24)):
    counts = np.zeros((days, 24))
    counts[:, hours] = np.random.default_rng(1).poisson(hourly, (days, len(hours)))
    return History(MONDAY + np.arange(days) * ONE_DAY, counts)


def replay_of(history, demand=None, target=TARGET, **keys):
    return QueueReplay(demand or forecast(history, **keys).trials[-1], RealDays(history, 1.0, Streams(1)), target)


def test_hours_and_dates_without_data_load_the_queue_but_are_not_counted():
    history = steady(28, 50)
    history.counts[-2, 10:14] = np.nan
    history = history.select(np.arange(28) != 24)
    replay = replay_of(history, holdout=0.22)
    missing_date, gap = (replay.midnights[replay.period.dates == MONDAY + day * ONE_DAY][0] for day in (24, 26))
    for start, hours in ((missing_date, 24), (gap + 10 * HOUR, 4)):
        came = np.mean([np.diff(each.arrivals.searchsorted([start, start + hours * HOUR])) for each in replay.passes])
        assert came == pytest.approx(50 * hours, abs=Z * np.sqrt(50 * hours))
        assert not replay.counted[(start <= replay.starts) & (replay.starts < start + hours * HOUR)].any()
    sums = replay.run(replay.schedule(np.full(len(replay.demand.grid), 8)))
    assert replay.by_day(sums["arrivals"]).tolist() == np.nansum(history.counts[-6:], axis=1).tolist()


def surge_dates(demand):
    return demand.grid.dates[surge_ratios(demand) > 0]


def test_a_surge_neither_counts_nor_leaves_a_backlog_on_ordinary_days():
    calm, stormy = steady(28, 50), steady(28, 50)
    stormy.counts[[20, 24]] *= 8  # the first is the eve of the last plan
    plain = forecast(calm).trials[-1]
    demand = forecast(stormy, days_ahead=14).trials[-1]
    assert not len(surge_dates(plain)) and without_surges(plain) is plain
    assert surge_dates(demand).tolist() == (MONDAY + np.array([20, 24]) * ONE_DAY).tolist()
    replay = replay_of(stormy, demand)
    staffing = replay.schedule(np.full(len(demand.grid), 9))
    whole, ordinary = (each.run(staffing) for each in (replay, replay_of(stormy, without_surges(demand))))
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
    score = the_queue(plan_of(history)).scores["recommended"]
    assert score.ordinary is score and not score.days["surge"].any()
    history.counts[-1] *= 8
    plan = plan_of(history)
    stormy = the_queue(plan).scores["recommended"]
    assert stormy.days["surge"].tolist() == [False] * 27 + [True]
    before = score.days[:-1]
    assert stormy.ordinary.achieved.value == pytest.approx(np.average(before["achieved"], weights=before["weight"]))
    assert stormy.achieved.value > stormy.ordinary.achieved.value + 0.1
    assert the_queue(plan).forecasts.surges == {"2021-02-28": pytest.approx(8, rel=0.2)}
    assert any("28 Feb 2021" in sentence(notice) for _, notice in plan.notices if notice.kind == "surges")


def test_a_forecast_keeps_its_peaks_handle_times_and_burstiness_inside_a_coarser_interval():
    starts = 8 * HOUR + 900.0 * np.arange(4)
    own = {"arrivals": [130.0, 100, 90, 80], "handle_time": [100.0, 200, 300, 400], "scv": [1.0, 1, 4, 0.25]}
    rows = Forecast(pd.DataFrame({"day": EVERY_DAY, "start": starts, "end": starts + 900} | own))
    demands = [forecasts_of_forecast(rows, ForecastSettings(interval=interval)).final for interval in (None, HOUR)]
    assert [len(demand.grid) for demand in demands] == [4, 1]
    fine, coarse = (QueueReplay(demand, SimulatedDays(1.0, Streams(1), 1), TARGET).passes[0] for demand in demands)
    np.testing.assert_allclose(coarse.arrivals, fine.arrivals)
    np.testing.assert_allclose(coarse.services, fine.services)
    day, quarter = (coarse.arrivals // DAY).astype(int), (coarse.arrivals % HOUR // 900).astype(int)
    counts = np.bincount(4 * day + quarter).reshape(-1, 4)
    assert counts.mean(axis=0) == pytest.approx(own["arrivals"], abs=Z * np.sqrt(4 * 90 / len(counts)))
    assert counts.var(axis=0) / counts.mean(axis=0) == pytest.approx(own["scv"], rel=Z * np.sqrt(2 / len(counts)))
    means = np.bincount(quarter, coarse.services) / counts.sum(axis=0)
    assert means == pytest.approx(own["handle_time"], rel=Z / np.sqrt(80 * len(counts)))


def as_counts(history, slot):
    served, work = history.service_totals(slot)
    counts = history.counts.reshape(len(history.dates), DAY // slot, -1).sum(axis=2)
    return History(history.dates, counts, np.where(served > 0, work / np.maximum(served, 1), np.nan))


def test_random_arrivals_are_spread_uniformly_in_their_slots():
    counts = np.tile([0, 1, 2, 7], 2000)
    places, sizes = places_in_slots(counts, 1.0, np.random.default_rng(1)), np.repeat(counts, counts)
    for size in (1, 2, 7):  # the first of n uniform points has a beta distribution
        assert stats.kstest(places[sizes == size][::size], stats.beta(1, size).cdf).pvalue > 0.001


@pytest.mark.parametrize(("scv", "slot", "servers"), [(4, 1800, 15), (4, 300, 15), (0.25, 1800, 12), (4, 900, 15)])
def test_a_log_replayed_as_counts_or_rounded_gives_what_the_log_gives(scv, slot, servers):
    centre = Centre((0,) * 8 + (120,) * 10 + (0,) * 6, (1,) * 7, scv, patience=None, day_spread=0.05)
    exact = synthetic_history(centre, 70, 1)
    coarse = History.of_log(Log(exact.log.times // slot * slot, slot)) if slot == 900 else as_counts(exact, slot)
    demand = forecast(coarse, 35, service=("", Exponential(300.0))).trials[0]

    def delayed(history, demand):
        replay = replay_of(history, demand)
        sums = replay.run(replay.schedule(np.full(len(demand.grid), servers)))
        return replay.by_day(sums["delayed"]) / replay.by_day(sums["arrivals"])

    rate = demand.forecast.per_second
    truth = delayed(
        exact, replace(demand, forecast=replace(demand.forecast, per_second=rate[:, :: rate.shape[1] // 48]))
    )
    errors = delayed(coarse, demand) - truth
    assert errors.mean() == pytest.approx(0, abs=Z * stats.sem(errors))
    uniform = delayed(coarse, replace(demand, forecast=replace(demand.forecast, sudden_scv=1.0))) - truth
    assert abs(uniform.mean()) > Z * stats.sem(uniform)


def test_busy_days_and_storms_are_not_taken_for_bursts():
    history = moving_history(112, 1, 20_000, noise=0.15)
    history.counts[[30, 61]] = np.random.default_rng(1).poisson(8 * 20_000 * SHAPE, (2, 24))
    demand = forecast(history, holdout=0.05).final
    assert demand.forecast.scv[0] > 5 and demand.forecast.sudden_scv == pytest.approx(1, abs=Z * np.sqrt(3 / (9 * 100)))


def slower_in_the_last_week(patience=None):
    log = synthetic_history(Centre(patience=patience), 28, 1).log
    later = np.where(log.times >= log.times[0] + 21 * DAY - HOUR, 1.5, 1)
    return History.of_log(replace(log, durations=log.durations * later)), later > 1


def test_a_logs_own_durations_are_replayed_unless_service_is_given():
    history, is_late = slower_in_the_last_week()
    (own,) = replay_of(history, holdout=0.25, service=None).passes
    assert own.services.tolist() == history.log.durations[is_late].tolist()
    drawn = replay_of(history, holdout=0.25).passes[0].services
    assert drawn.mean() == pytest.approx(360, abs=Z * stats.sem(drawn))


def test_those_who_gave_up_would_have_taken_as_long_as_the_others_that_day():
    history, is_late = slower_in_the_last_week(Exponential(100.0))
    passes = replay_of(history, holdout=0.25, service=None).passes
    drawn = passes[0].services[history.log.abandoned[is_late]]
    assert len(passes) > 1 and drawn.mean() == pytest.approx(360, abs=Z * stats.sem(drawn)) and len(drawn) > 400


def test_draws_for_counts_have_the_handle_time_that_was_recorded():
    history = as_counts(slower_in_the_last_week()[0], 1800)
    history.handle_times[-1] = 400  # a day's mean, which says nothing of each slot
    customers = replay_of(history, holdout=0.25, service=None).passes[0]
    slots = (customers.arrivals // 1800).astype(int)
    work = np.bincount(slots, customers.services, 5 * 48).reshape(5, 48)
    recorded = np.nan_to_num(history.counts * history.handle_times)[-5:]
    np.testing.assert_allclose(work[:4], recorded[:4])
    assert work[4].sum() == pytest.approx(recorded[4].sum()) and not np.allclose(work[4], recorded[4], rtol=0.05)
