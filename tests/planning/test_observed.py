"""The model against the waits of synthetic centres whose people, and time away, are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from moving_demand import (
    forecast,
    plan_of,
    the_group,
    the_queue,
)
from support import Z
from synthetic import Centre, as_report, synthetic_history

from peakstaff.model.distributions import Lognormal
from peakstaff.model.history import History
from peakstaff.model.roster import Roster
from peakstaff.model.spells import AgentTime, Spells
from peakstaff.model.system import Target
from peakstaff.model.week import DAY, HOUR, MINUTE
from peakstaff.planning.observed.check import observe
from peakstaff.planning.observed.presence import PresenceSource, presence_of
from peakstaff.reports.plans.headline import answer_lines
from peakstaff.reports.plans.remarks import remarks_on
from peakstaff.reports.plans.tables import fit_table, observed_table

TARGET = Target("service_level", 0.8, 20)
SERVING, PRESENT, AWAY = 9, 12, 0.25
CENTRE = Centre(hourly=(0,) * 8 + (120,) * 10 + (0,) * 6, weekdays=(1,) * 5 + (0, 0), day_spread=0.1)


@pytest.fixture(scope="module")
def calls():
    return synthetic_history(CENTRE, 42, 1)


def with_logins(history):
    midnights = np.repeat(DAY * history.dates.astype(float), PRESENT)
    shifts = Spells.of(np.arange(len(midnights)) % PRESENT, midnights + 8 * HOUR, midnights + 18 * HOUR)
    return replace(history, agent_time=AgentTime(replace(shifts, ends=shifts.starts + 60), shifts))


def with_agents_reported(history):
    report = as_report(history)
    return replace(report, reported=replace(report.reported, agents=np.where(report.counts > 0, PRESENT, 0.0)))


def roster_of(history):
    rows = {"day": history.dates.astype(str), "start": 8.0 * HOUR, "end": 18.0 * HOUR, "servers": PRESENT}
    return Roster(pd.DataFrame(rows), counts_people=True)


def observed_in(history, service=None, roster=None, target=TARGET):
    return observe(forecast(history, 28, service=service), history, target, roster, 1)


@pytest.mark.parametrize("source", [PresenceSource.LOGINS, PresenceSource.REPORT, PresenceSource.ROSTER])
def test_a_known_share_away_is_recovered_and_predicts_unseen_days(calls, source):
    history = {PresenceSource.LOGINS: with_logins, PresenceSource.REPORT: with_agents_reported}.get(
        source, lambda own: own
    )(calls)
    observed = observed_in(history, roster=roster_of(calls))
    check, days = observed.check, observed.days
    assert check.source is source and check.fits and check.is_held_out
    assert check.away.value == pytest.approx(AWAY, abs=Z * check.away.reach / 2) and check.away.reach < 0.03
    assert check.comparison.modelled == pytest.approx(check.comparison.target.value, abs=Z * check.comparison.error)
    assert check.comparison.correlation > 0.85 and days["held_out"].tolist() == [False] * 15 + [True] * 15
    assert days["present_hours"].tolist() == pytest.approx([10 * PRESENT] * 30)
    answered = (calls.log.waits <= 20) & ~calls.log.abandoned
    assert days["observed"].tolist() == pytest.approx(
        pd.Series(answered).groupby(calls.log.times // DAY).mean().tolist()
    )


def test_the_held_out_waits_play_no_part_in_the_fit(calls):
    history = with_logins(calls)
    worse = np.where(
        history.log.times >= DAY * history.dates[15].astype(float), history.log.waits + 15, history.log.waits
    )
    before, after = (
        observed_in(each).check for each in (history, replace(history, log=replace(history.log, waits=worse)))
    )
    assert after.away == before.away and after.comparison.target.value < before.comparison.target.value


def test_presence_follows_calls_but_for_long_gaps_and_logins_but_for_pauses(calls):
    history, first = calls.select(np.arange(30) < 1), DAY * calls.dates[0].astype(float)

    def spells(*rows):
        agents, starts, ends = np.array(rows).T
        return Spells.of(agents, first + MINUTE * starts, first + MINUTE * ends)

    work = spells((0, 600, 605), (0, 630, 640), (0, 700, 710), (1, 602, 604), (1, 603, 620))
    by_calls = presence_of(replace(history, agent_time=AgentTime(work)), None)
    assert by_calls.hours[0] * 60 == pytest.approx(40 + 10 + 18) and by_calls.heads[0, [601, 610, 650]].tolist() == [
        1,
        2,
        0,
    ]
    time = AgentTime(work, spells((1, 560, 660)), spells((1, 640, 655), (1, 658, 670)))
    by_logins = presence_of(replace(history, agent_time=time), None)
    assert by_logins.hours[0] * 60 == pytest.approx(50 + 100 - 17) and by_logins.paused == pytest.approx(17 / 150)


def planned(history, service=None, shrinkage=None):
    return plan_of(history, 14, target=TARGET, service=service, shrinkage=shrinkage)


def test_people_allow_for_the_share_once_and_too_little_shrinkage_draws_a_warning(calls):
    measured = the_queue(planned(with_logins(calls)))
    away = fit_table(measured).set_index("quantity")["value"]["away"]
    for given, share in ((None, away), (0.4, 0.4), (0.1, 0.1)):
        plan = planned(with_logins(calls), shrinkage=given)
        totals = the_group(plan).totals
        assert 1 - totals.serving_hours / totals.paid_hours == pytest.approx(share, abs=0.015)
        assert ("Leave and absence come on top" in " ".join(answer_lines([plan]))) == (given is None)
        assert any("is less than the 2" in warning for warning in remarks_on([plan]).warnings) == (given == 0.1)
    assert measured.hours_at_observed == pytest.approx(10 * SERVING, rel=0.03)


@pytest.mark.parametrize("seconds", [150, 400])
def test_a_wrong_handle_time_fails_the_check_and_widens_the_range(calls, seconds):
    plan = planned(with_logins(calls), ("", Lognormal(seconds, 1.0)))
    unchecked = planned(calls, ("", Lognormal(seconds, 1.0)), the_group(plan).shrinkage)
    assert any(line.startswith("The model does not fit") for line in answer_lines([plan]))
    assert np.ptp(the_queue(plan).promise.likely_range) > 1.1 * np.ptp(the_queue(unchecked).promise.likely_range)


def test_what_is_lacking_for_a_check_is_named(calls):
    plan = planned(calls)
    assert (
        observed_table(the_queue(plan).observed)["observed"].notna().all()
        and observed_table(the_queue(plan).observed)["modelled"].isna().all()
    )
    assert the_group(plan).shrinkage == 0 and any("`columns.agent`" in note for note in remarks_on([plan]).notes)
    counts = planned(History(calls.dates, as_report(calls).counts), ("", CENTRE.service))
    assert observed_table(the_queue(counts).observed).empty and any(
        "A column of waits" in note for note in remarks_on([counts]).notes
    )


def test_days_show_the_targets_own_measure(calls):
    observed = observed_in(with_logins(calls), target=Target("abandon", 0.02, 20))
    assert observed.overall == pytest.approx(calls.log.abandoned.mean())
    assert observed.days["modelled"].mean() == pytest.approx(observed.overall, rel=0.1)
