"""Patience and total waits from an interval report, against the log that the report sums up."""

from dataclasses import replace

import numpy as np
import pytest
from synthetic import OFFICE_DAY, Centre, as_report, synthetic_history

from peakstaff.forecasting.patience import fit_patience, total_waits
from peakstaff.model.distributions import Exponential
from peakstaff.reports.wording.notices import sentence


def centre(size, occupancy, patience):
    return Centre(tuple(size * calls for calls in OFFICE_DAY), patience=Exponential(patience), occupancy=occupancy)


def changed(report, **parts):
    return replace(report, reported=replace(report.reported, **parts))


def answer_speed_only(report):
    return changed(report, time_to_abandon=None)


def over_all_callers(report):
    waits = total_waits(report) / np.maximum(report.counts, 1)
    return changed(report, wait=waits, wait_is_of_answered=False, time_to_abandon=None)


@pytest.fixture(scope="module")
def report():
    return as_report(synthetic_history(centre(1, 1.1, 200), 14, seed=3))


@pytest.mark.parametrize(
    ("size", "occupancy", "patience", "slot", "days"),
    [
        (0.1, 0.9, 300, 1800, 91),
        (0.3, 2, 200, 3600, 42),
        (1, 0.7, 400, 900, 42),
        (1, 1.5, 400, 900, 21),
        (1, 0.9, 90, 1800, 21),
        (6, 1, 600, 1800, 7),
    ],
)
def test_known_patience_is_recovered_from_each_kind_of_report(size, occupancy, patience, slot, days):
    logged = synthetic_history(centre(size, occupancy, patience), days, seed=1)
    report, waited = as_report(logged, slot), logged.log.waits.sum()
    for kind in (report, over_all_callers(report), answer_speed_only(report)):
        mean = fit_patience(kind).mean
        error = np.log(mean.high / mean.value) / 1.96
        assert abs(np.log(mean.value / patience)) < 3 * error < 0.3
    assert total_waits(report).sum() == pytest.approx(waited)
    assert total_waits(over_all_callers(report)).sum() == pytest.approx(waited)
    left_out = logged.log.waits[logged.log.abandoned].sum()
    assert np.nansum(total_waits(answer_speed_only(report))) == pytest.approx(waited, abs=0.2 * left_out)


def test_the_interval_holds_the_truth_as_often_as_it_claims():
    reports = (as_report(synthetic_history(centre(0.4, 1.1, 250), 10, seed)) for seed in range(40))
    means = [fit_patience(answer_speed_only(report)).mean for report in reports]
    assert sum(250 in mean for mean in means) >= 35  # 38 are expected, with a standard error of 1.4
    claimed = np.mean([np.log(mean.high / mean.value) / 1.96 for mean in means])
    assert claimed < 2 * np.std([np.log(mean.value) for mean in means])


def test_the_notice_says_what_patience_was_fitted_from(report):
    assert "the report's waits" in sentence(fit_patience(report).source)
    assert "answer speed leaves out" in sentence(fit_patience(answer_speed_only(report)).source)


def test_intervals_that_say_nothing_of_waiting_do_not_shorten_patience(report):
    report = answer_speed_only(report)
    counts, abandoned, wait = report.counts.copy(), report.reported.abandoned.copy(), report.reported.wait.copy()
    counts[:, 2] = abandoned[:, 2] = 2  # at night
    counts[0, 20] = abandoned[0, 20] = 500  # an outage
    wait[1] = np.nan
    damaged = replace(changed(report, abandoned=abandoned, wait=wait), counts=counts)
    rest = report.select(np.arange(len(counts)) != 1)
    assert fit_patience(damaged).mean.value == pytest.approx(fit_patience(rest).mean.value, rel=0.01)
    assert np.isnan(total_waits(damaged)[[0, 1, 2], [20, 20, 2]]).all()


def test_nothing_is_fitted_without_waits_or_abandoned_calls(report):
    assert total_waits(changed(report, wait=None)) is None
    for parts in ({"wait": None}, {"abandoned": None}, {"abandoned": 0 * report.counts}, {"wait": 0 * report.counts}):
        assert fit_patience(changed(answer_speed_only(report), **parts)) is None
