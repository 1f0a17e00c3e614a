import numpy as np
import pytest
from synthetic import Centre, synthetic_history

from peakstaff.errors import InputError
from peakstaff.model.distributions import Exponential
from peakstaff.model.system import Target
from peakstaff.planning.backtest import backtest
from peakstaff.planning.from_history import demand_of_history
from peakstaff.planning.recommend import Plans
from peakstaff.planning.replay import Replay
from peakstaff.planning.tables import plan_table, remarks
from peakstaff.reading import read_roster
from peakstaff.reading.history import History
from peakstaff.simulation.streams import Streams

SETTINGS = {"open": None, "outliers": "drop_quiet", "drift": True, "days_ahead": None}


def demand(history, holdout):
    return demand_of_history(history, ("M(4min)", Exponential(240.0)), None, holdout, None, SETTINGS)


def test_a_weekday_seen_only_in_held_out_days_is_not_silently_closed():
    with pytest.raises(InputError, match=r"Thursday, Friday occurs only in the held-out days.*holdout: 0"):
        demand(synthetic_history(Centre(), 7, 1), 0.33)
    found = demand(synthetic_history(Centre(), 8, 1), 0.33)  # Monday to Thursday, then Friday and Monday held out
    assert any("Friday occurs only" in warning for warning in found.findings.warnings)
    assert np.unique(demand(synthetic_history(Centre(), 7, 1), 0).intervals.kinds).tolist() == [0, 1, 2, 3, 4]


def test_a_training_days_own_arrivals_do_not_set_the_load_that_it_is_staffed_for():
    history = synthetic_history(Centre(), 14, 1)
    history = History(history.dates, history.counts.reshape(10, 96, -1).sum(axis=2))
    before = demand(history, 0)
    history.counts[0] *= 2
    after = demand(history, 0)
    day, _ = before.training.segments(before.intervals)
    gain = [after.training_load[day == monday].sum() / before.training_load[day == monday].sum() for monday in (0, 5)]
    assert gain == pytest.approx([1, 2], rel=0.01)


def rostered(text, save):
    history = synthetic_history(Centre(), 14, 1)  # Wednesday to Friday of the second week are held out
    found = demand(history, 0.33)
    plans = Plans(Target("customer_pod", 0.1), 1.0, {"recommended": np.full(len(found.load), 12)}, ())
    result = backtest(
        Replay(found, found.trial, history, 1.0, Streams(1)), plans, read_roster(save(text))[0], 20, "count"
    )
    return plan_table(found, result, 0).groupby("day", sort=False)["servers"].max().tolist(), remarks(found, [result])[
        1
    ]


def test_a_roster_shows_on_days_that_were_not_replayed_and_its_gaps_are_named(save):
    servers, warnings = rostered("Day,Start,End,Servers\nMon-Thu,08:00,18:00,7\n", save)
    assert servers == [7, 7, 7, 7, 0]
    assert any("nobody in 20 open interval(s), the first being Friday 08:00" in warning for warning in warnings)


def test_a_roster_for_another_week_applies_by_weekday(save):
    def weeks(days):
        return "Date,Start,End,Servers\n" + "".join(f"2024-04-{day:02},08:00,18:00,{day}\n" for day in days)

    assert rostered(weeks(range(1, 6)), save)[0] == [1, 2, 3, 4, 5]
    with pytest.raises(InputError, match="none of the roster's dates"):
        rostered(weeks(range(1, 13)), save)


def test_a_jump_in_the_held_out_days_is_reported():
    history = synthetic_history(Centre(), 21, 1)
    history = History(history.dates, history.counts.reshape(15, 96, -1).sum(axis=2))
    history.counts[10:] *= 1.5
    (warning,) = [text for text in demand(history, 0.33).findings.warnings if "held-out days ran at" in text]
    assert int(warning.split("%")[0].split()[-1]) == pytest.approx(150, abs=10)
