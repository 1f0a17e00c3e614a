"""Fits of synthetic histories, whose truth is known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats
from synthetic import OFFICE_DAY, Centre, synthetic_history

from peakstaff.errors import InputError
from peakstaff.forecasting import FitOptions, fit_demand, fit_patience, fit_service
from peakstaff.model.distributions import Empirical, Exponential, Gamma, Hyperexponential, Lognormal
from peakstaff.model.history import History
from peakstaff.model.week import ONE_DAY
from peakstaff.reports.wording.notices import sentence

HOURS = np.arange(25) * 3600.0
SMALL = Centre(hourly=tuple(rate / 2 for rate in OFFICE_DAY), service=Lognormal(900, 0.5))


def near(estimate, truth):
    """Within the interval stretched to 3.3 standard errors, which a sound fit misses once in a thousand."""
    value, stretch = estimate.value, 3.3 / 1.96
    return value * (estimate.low / value) ** stretch <= truth <= value * (estimate.high / value) ** stretch


def formula(scv, service):
    return 1 + (scv - 1) * service.mean_of_shorter / service.mean


def counted(means, seed=1):
    """Poisson counts on consecutive days from a Monday."""
    counts = np.random.default_rng(seed).poisson(means).astype(float)
    return History(np.datetime64("2024-01-01") + np.arange(len(counts)) * ONE_DAY, counts)


def in_slots(history, slot):
    return History(history.dates, history.counts.reshape(len(history.dates), 86400 // slot, -1).sum(axis=2))


@cache
def busy(scv):
    # Services span many arrivals, as the paper's formula and the limit c_A² both require.
    centre = Centre(tuple(3 * rate for rate in OFFICE_DAY), arrival_scv=scv, service=Lognormal(900, 0.5))
    return centre, synthetic_history(centre, 56, seed=1)


@pytest.mark.parametrize("scv", [0.5, 1, 4])
def test_everything_is_recovered(scv):
    centre, history = busy(scv)
    fit = fit_demand(history)
    assert [fit.rate.hours(day) for day in (0, 4, 5)] == [[(8 * 3600, 18 * 3600)]] * 2 + [[]]
    for day, expected in enumerate(centre.expected(5)):
        assert near(fit.rate.daily[day], expected.sum())
        assert (np.abs(fit.rate.arrivals(day, HOURS) - expected) <= 4 * np.sqrt(scv * expected / 8)).all()
    assert near(fit.dispersion.curve[1800], scv)
    assert not fit.warnings
    assert not fit.drift.found
    peakedness = fit.peakedness(centre.service)
    assert near(peakedness.arrival_scv, scv)
    assert near(peakedness.z, formula(scv, centre.service))
    assert peakedness.z.high < 1.25 * peakedness.z.low
    service, patience = fit_service(history), fit_patience(history)
    assert isinstance(service.distribution, Lognormal)
    assert near(service.mean, 900)
    assert near(service.scv, 0.5)
    assert near(patience.mean, 400)


def test_intervals_cover_the_truth_95_times_in_100():
    centre, runs = replace(SMALL, hourly=(0,) * 9 + (150, 250, 200) + (0,) * 12, arrival_scv=2), 100
    covered = []
    for seed in range(runs):
        history = synthetic_history(centre, 21, seed)
        fit, service = fit_demand(in_slots(history, 300)), fit_service(history)
        covered.append(
            [
                600 in fit.rate.daily[1],
                2 in fit.dispersion.curve[900],
                formula(2, centre.service) in fit.peakedness(centre.service).z,
                900 in service.mean,
                0.5 in service.scv,
                400 in fit_patience(history).mean,
            ]
        )
    hits = np.sum(covered, axis=0)
    assert (hits >= stats.binom.ppf(0.001, runs, 0.95)).all(), hits
    assert hits.mean() < 0.99 * runs, "the intervals are too wide"


@pytest.mark.parametrize("slot", [300, 3600])
def test_a_flat_curve_gives_the_formula_whatever_the_slot(slot):
    centre, history = busy(4)
    peakedness = fit_demand(in_slots(history, slot)).peakedness(centre.service)
    assert near(peakedness.z, formula(4, centre.service))
    assert bool(peakedness.warnings) == (slot == 3600)


@pytest.mark.parametrize("slots", [24, 288])
def test_busy_and_quiet_days_add_their_variance_times_the_load(slots):
    factors = np.random.default_rng(2).gamma(100, 0.01, (400, 1))
    fit = fit_demand(counted(factors * np.full(slots, 24_000 / slots)))
    load = 24_000 / 86400 * 300
    assert near(fit.peakedness(Exponential(300)).z, 1 + 0.01 * load)
    assert not fit.dispersion.levels_off
    assert fit.rate.round_the_clock
    assert fit.rate.overnight.all()


def test_peakedness_is_that_of_an_infinite_server_queue_fed_the_same_arrivals():
    service = Hyperexponential(300, 3)
    centre = Centre((60,) * 24, (1,) * 7, arrival_scv=4, service=service)
    history = synthetic_history(centre, 60, seed=3)
    times = history.log.times
    leaves = np.sort(times + service.sample(np.random.default_rng(3), len(times)))
    probes = np.arange(times[0] + 7200, times[-1], 60)
    present = np.searchsorted(times, probes) - np.searchsorted(leaves, probes)
    assert near(fit_demand(history).peakedness(service).z, present.var() / present.mean())


def test_drift_is_followed_and_not_counted_as_burstiness():
    growth = 1 + np.arange(140) / 280
    history = counted(growth[:, None] * np.full(24, 100))
    fit = fit_demand(history)
    assert near(fit.dispersion.curve[86400], 1)
    assert fit_demand(history, FitOptions(drift=False)).dispersion.curve[86400].low > 10
    np.testing.assert_allclose(fit.drift.expected / fit.drift.expected[0], growth, rtol=0.03)


def test_outliers_are_flagged_and_quiet_days_left_out():
    means = np.full((42, 24), 100.0)
    means[3] /= 5
    means[11] *= 1.5
    means[20, 13] *= 2
    history = counted(means)
    fit = fit_demand(history)
    assert [(o.date.day, o.kind, o.start) for o in fit.outliers] == [
        (4, "quiet", None),
        (12, "busy", None),
        (21, "surge", 13 * 3600),
    ]
    assert len(fit.drift.dates) == 41
    assert len(fit_demand(history, FitOptions(outliers="keep")).drift.dates) == 42
    assert near(fit_demand(history, FitOptions(outliers="drop")).dispersion.curve[86400], 1)


def test_strays_do_not_open_the_centre_but_a_quiet_night_does():
    strays = fit_demand(counted(np.tile(np.maximum(OFFICE_DAY, 0.5), (21, 1))))
    assert {tuple(strays.rate.hours(day)) for day in range(7)} == {((8 * 3600, 18 * 3600),)}
    assert strays.out_of_hours > 0
    assert not strays.rate.overnight.any()
    assert fit_demand(counted(np.tile(np.maximum(np.multiply(OFFICE_DAY, 10), 25), (21, 1)))).rate.round_the_clock


def test_a_small_centre_does_not_close_because_an_hour_happened_to_be_empty():
    fit = fit_demand(synthetic_history(Centre(tuple(rate / 30 for rate in OFFICE_DAY)), 14, seed=3))
    assert fit.rate.open[:5, 9 * 4 : 17 * 4 + 2].all()
    assert not fit.rate.open[:, : 8 * 4].any()


def test_given_hours():
    history = counted(np.full((14, 24), 50))
    fit = fit_demand(history, FitOptions(open={"Mon-Fri": "8:30-12, 13-17", "Fri": "22:00-02:00"}))
    hours = [[(start // 3600, end // 3600) for start, end in fit.rate.hours(day)] for day in (0, 4, 5, 6)]
    assert hours == [[(8, 12), (13, 17)], [(22, 24)], [(0, 2)], []]
    assert fit.rate.is_open(0, np.array([7.9, 8, 12.5]) * 3600).tolist() == [False, True, False]
    assert fit.rate.overnight.tolist() == [day == 5 for day in range(7)]
    assert any("outside the opening hours" in sentence(warning) for warning in fit.warnings)
    for wrong in ("9 to 5", {"Someday": "9-17"}):
        with pytest.raises(InputError, match="open"):
            fit_demand(history, FitOptions(open=wrong))


def test_few_days_borrow_a_shape_unless_their_own_differs():
    means = np.tile(np.repeat(np.maximum(OFFICE_DAY, 40) / 4, 4), (14, 1))
    means[5::7] = means[5::7, ::-1] * np.linspace(0.5, 2, 96)
    history = counted(means)
    fitted = fit_demand(history).rate.per_second * 900
    plain = (history.counts[:7] + history.counts[7:]) / 2
    errors = [((estimate - means[:7]) ** 2).mean(axis=1) for estimate in (fitted, plain)]
    assert errors[0][:5].mean() < errors[1][:5].mean() / 2
    assert errors[0][5] < 1.5 * errors[1][5]


def test_missing_slots_are_not_zeros():
    history = counted(np.full((56, 24), 100))
    history.counts[np.random.default_rng(1).random(history.counts.shape) < 0.2] = np.nan
    fit = fit_demand(history)
    assert near(fit.rate.daily[0], 2400)
    assert near(fit.dispersion.curve[3600], 1)


def test_too_few_days():
    assert "too few" in sentence(fit_demand(counted(np.full((2, 24), 50))).warnings[0])
    with pytest.raises(InputError, match="at least 2"):
        fit_demand(counted(np.full((1, 24), 50)))


@pytest.mark.parametrize(
    ("service", "family"), [(Gamma(900, 0.3), Gamma), (Empirical.of(np.array([60.0, 1800.0])), Empirical)]
)
def test_service_family(service, family):
    fit = fit_service(synthetic_history(replace(SMALL, service=service), 14, seed=1))
    assert isinstance(fit.distribution, family)
    assert near(fit.scv, service.scv)
    assert fit.distribution.mean == pytest.approx(fit.mean.value)


def test_service_from_average_handle_times():
    history, rng = counted(np.full((28, 48), 20)), np.random.default_rng(1)
    averages = rng.gamma(history.counts / 1.5, 1.5 * 200) / history.counts
    fit = fit_service(replace(history, handle_times=averages))
    assert near(fit.mean, 200)
    assert near(fit.scv, 1.5)
    assert "assumed" in sentence(fit_service(replace(history, handle_times=np.full((28, 48), 200.0))).warnings[0])
    assert fit_service(history) is None
    assert fit_patience(history) is None


def test_patience_that_is_not_exponential_keeps_its_shape():
    patience = Hyperexponential(400, 3)
    fit = fit_patience(synthetic_history(replace(SMALL, patience=patience, occupancy=1.5), 28, seed=1))
    waits = np.array([30.0, 120, 300])
    np.testing.assert_allclose(fit.distribution.survival(waits), patience.survival(waits), atol=0.03)
    assert np.abs(Exponential(fit.mean.value).survival(waits) - patience.survival(waits)).max() > 0.03
    assert fit.distribution.mean == pytest.approx(fit.mean.value, rel=0.01)
