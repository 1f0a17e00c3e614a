"""Shifts in a plan, on histories whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from moving_demand import (
    forecast,
    moving_history,
    plan_of,
    staffed,
    the_group,
    the_queue,
)
from roster_checker import Kind, Problem
from support import Z, standard_error

from peakstaff.config.shifts import ShiftKeys
from peakstaff.errors import InputError
from peakstaff.model.system import Target
from peakstaff.planning.backtest.methods import COVERING, SHIFTS
from peakstaff.planning.replay.days import RealDays
from peakstaff.planning.replay.queue_replay import QueueReplay
from peakstaff.planning.shifts import tuning
from peakstaff.planning.shifts.scheduler import ShiftPattern, ShiftScheduler
from peakstaff.reading import read_roster
from peakstaff.reports.wording.notices import warnings_among
from peakstaff.simulation.streams import Streams

TARGET = Target("service_level", 0.8, 20.0)
TYPES = {"full": Kind(480, breaks=[(60, 180, 240, True)]), "part": Kind(240, max_share=0.5)}


def rules_of(types=TYPES, **keys):
    return ShiftKeys.model_validate(Problem({}, 60, types, **keys).written()).rules()


def shifts_for(history, rules, shrinkage=0.0, holdout=0.5):
    return plan_of(history, 14, 0, holdout, target=TARGET, shrinkage=shrinkage, rules=rules)


def warnings_of(plan):
    return warnings_among(notice for _, notice in plan.notices if notice.kind != "coarse counts")


@pytest.fixture(scope="module")
def desk():
    history = moving_history(84, 1, 1500)
    return history, shifts_for(history, rules_of({"full": Kind(480), "part": TYPES["part"]}))


def test_tuned_shifts_meet_the_target_for_fewer_hours_and_no_hour_collapses(desk):
    shifts = the_queue(desk[1])
    row, covering = shifts.shift_scores[SHIFTS].row, shifts.shift_scores[COVERING].row
    assert row["achieved"] == pytest.approx(0.8, abs=Z * standard_error(row, "service_level"))
    assert (
        shifts.shift_promises[SHIFTS].expected == pytest.approx(0.8, abs=0.015)
        and shifts.shift_promises[COVERING].chance > 0.8
    )
    assert (
        covering["low"] > row["high"]
        and shifts.shift_scores[SHIFTS].paid_hours < 0.97 * shifts.shift_scores[COVERING].paid_hours
    )
    assert shifts.shift_scores[SHIFTS].by_time["achieved"].min() > 0.55 and not warnings_of(desk[1])


def test_later_days_change_no_earlier_shifts(desk):
    history, before = desk
    forecasts = the_queue(before).forecasts
    last_known = np.datetime64(forecasts.trials[1].forecast.made_on)
    doubled = replace(history, counts=history.counts * (1 + (history.dates > last_known))[:, None])
    after = shifts_for(doubled, the_group(before).shifts[SHIFTS].rules)
    days = (
        the_queue(each).scores[SHIFTS].days.eval("rostered = staff_hours - overtime_hours") for each in (before, after)
    )
    old, new = (each.groupby("planned_on")["rostered"].sum().round(6) for each in days)
    assert (old == new).tolist() == [True, True, False]


def test_a_time_of_day_that_would_collapse_is_lifted(monkeypatch):
    """Long shifts leave a surplus all day but for one peak, which one margin alone would sacrifice."""
    history, rules = moving_history(42, 2, 1500), rules_of({"whole": Kind(600)})
    history.counts[:, 10] *= 2

    def worst_hour():
        return the_queue(shifts_for(history, rules, holdout=0.25)).scores[SHIFTS].by_time["achieved"].min()

    guarded = worst_hour()
    monkeypatch.setattr(tuning, "LIFT_ROUNDS", 0)
    assert worst_hour() < 0.5 < guarded


def test_paid_breaks_are_taken_out_of_shrinkage_and_the_csv_replays_alike(tmp_path):
    history = moving_history(28, 3, 3000)
    forecasts = forecast(history, 7, 0, 0.25)
    demand = forecasts.trials[0]
    table, shifts = (
        staffed(forecasts, history, TARGET).trials[0].tables[""],
        ShiftScheduler(demand.grid, rules_of()),
    )
    pattern = shifts.pattern_for(table, 0.3)
    roster = shifts.cover(table, pattern)
    assert 0.08 < roster.paid_break_share <= 1 / 8
    assert (1 - pattern.absence(roster)) * (1 - roster.paid_break_share) == pytest.approx(0.7)
    assert roster.need.people.sum() < 0.93 * np.ceil(table.servers[demand.grid.is_planned] / 0.7).sum()
    assert (
        shifts.cover(table, shifts.pattern_for(table, 0.05)).need.people.tolist()
        == table.servers[demand.grid.is_planned].tolist()
    )

    roster = shifts.cover(table, ShiftPattern())
    roster.table().to_csv(tmp_path / "shifts.csv", index=False)
    score = the_queue(
        plan_of(history, 7, 0, 0.25, target=TARGET, roster=read_roster(tmp_path / "shifts.csv")[0])
    ).scores["roster"]
    replay = QueueReplay(demand, RealDays(history, 1.0, Streams(1)), TARGET)
    sums = replay.run(shifts.schedule(replay, roster, ShiftPattern(), table))
    assert score.achieved.value == pytest.approx(sums["answered"].sum() / sums["counted"].sum())
    assert score.rostered_hours == pytest.approx(roster.paid_hours / 7)


def test_rules_that_cannot_meet_the_target_say_so():
    warnings = " ".join(warnings_of(shifts_for(moving_history(35, 1), rules_of(max_people=5))))
    assert "no shifts were found that give" in warnings and "`max_people`" in warnings


def test_rules_that_fit_no_day_are_refused():
    with pytest.raises(InputError, match="no shift fits within the opening hours"):
        shifts_for(moving_history(21, 1), rules_of({"long": Kind(660)}), holdout=0.2)


def test_rules_that_leave_nobody_on_any_shift_are_refused():
    with pytest.raises(InputError, match="allow no shift at any time that needs people: check `max_people`"):
        shifts_for(moving_history(21, 1), rules_of(max_people=0), holdout=0.2)


def test_a_roster_for_coming_weeks_is_replayed_as_its_typical_week(tmp_path):
    rows = [f"2030-04-{day:02d},08:00,18:00,{40 if day == 9 else 9}\n" for day in range(1, 22) if day != 3]
    (tmp_path / "r.csv").write_text("day,start,end,servers\n" + "".join(rows))
    plan = plan_of(moving_history(21, 1), 7, 0, 0.33, roster=read_roster(tmp_path / "r.csv")[0])
    assert the_queue(plan).scores["roster"].days.eval("staff_hours - overtime_hours").tolist() == pytest.approx(
        [90] * 7
    )
    assert "roster for later dates" in [notice.kind for _, notice in plan.notices]


@pytest.mark.parametrize(("shrinkage", "most_at_work"), [(0.0, 15), (0.25, 20)])
def test_overlapping_shifts_put_no_more_to_work_than_max_servers_allows(shrinkage, most_at_work):
    def at_work(**goal):
        rules = rules_of({"full": Kind(360)})
        plan = plan_of(moving_history(28, 1), target=TARGET, goal=goal, shrinkage=shrinkage, rules=rules)
        return the_group(plan).shifts[SHIFTS].on_duty()[1].max(), " ".join(warnings_of(plan))

    most, warnings = at_work(max_servers=15)
    assert at_work()[0] > most == most_at_work and "than there is room for (`max_servers`)" in warnings
