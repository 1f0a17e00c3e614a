import numpy as np
import pytest

from peakstaff.demand.history import History
from peakstaff.demand.planning.from_history import outlook_of_history
from peakstaff.demand.synthetic import Centre, synthetic_history
from peakstaff.errors import InputError
from peakstaff.model.distributions import Exponential

SETTINGS = {"open": None, "outliers": "drop_quiet", "drift": True, "days_ahead": None}


def outlook(history, holdout):
    return outlook_of_history(history, ("M(4min)", Exponential(240.0)), None, holdout, None, SETTINGS)


def test_a_weekday_seen_only_in_held_out_days_is_not_silently_closed():
    with pytest.raises(InputError, match=r"Thursday, Friday occurs only in the held-out days.*holdout: 0"):
        outlook(synthetic_history(Centre(), 7, 1), 0.33)
    found = outlook(synthetic_history(Centre(), 8, 1), 0.33)  # Monday to Thursday, then Friday and Monday held out
    assert any("Friday occurs only" in warning for warning in found.findings["warnings"])
    assert np.unique(outlook(synthetic_history(Centre(), 7, 1), 0).intervals.kinds).tolist() == [0, 1, 2, 3, 4]


def test_a_training_days_own_arrivals_do_not_set_the_load_that_it_is_staffed_for():
    history = synthetic_history(Centre(), 14, 1)
    history = History(history.dates, history.counts.reshape(10, 96, -1).sum(axis=2))
    before = outlook(history, 0)
    history.counts[0] *= 2
    after = outlook(history, 0)
    day, _ = before.training.segments(before.intervals)
    gain = [after.training_load[day == monday].sum() / before.training_load[day == monday].sum() for monday in (0, 5)]
    assert gain == pytest.approx([1, 2], rel=0.01)
