import io
import math

import numpy as np
import pandas as pd
import pytest
from support import peakstaff as command

import peakstaff
from peakstaff.planning.people.rounding import people_unrounded
from peakstaff.planning.staffing.table import StaffingTable
from peakstaff.staffing.load_profile import ceiling
from peakstaff.storage.tables import write_csv

MODEL = {"arrivals": "H2(1,4)", "service": "LN(1,4)", "mean_rate": 100, "horizon": 12}


def test_the_public_names():
    """Each is a promise to users, so adding one is a decision."""
    assert sorted(peakstaff.__all__) == ["InputError", "Results", "load_results", "plan", "simulate", "staff", "track"]
    assert all(getattr(peakstaff, name).__doc__ for name in peakstaff.__all__)


def test_a_staffing_table_simulates_as_its_method_does():
    table = peakstaff.staff(**MODEL, alpha=0.1)
    assert table.attrs["z"] == pytest.approx(2.11, abs=0.005)
    assert (table["start"][0], table["end"].iloc[-1]) == (0, 12)
    given, direct = (
        peakstaff.simulate(table, **MODEL, replications=50),
        peakstaff.simulate(**MODEL, alpha=0.1, replications=50),
    )
    pd.testing.assert_series_equal(given.timeseries["pod"], direct.timeseries["pod"])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"alpha": [0.1, 0.2]}, "one value"),
        ({"alfa": 0.1}, "did you mean 'alpha'"),
        ({"alpha": math.nan}, "not a number"),
    ],
)
def test_mistakes_are_input_errors(settings, words):
    with pytest.raises(peakstaff.InputError, match=words):
        peakstaff.staff(**MODEL, **settings)


def test_the_staff_command_prints_the_erlang_answer():
    done = command(
        "staff",
        "--service",
        "M(180)",
        "--mean-rate",
        "1/18",
        "--rate",
        "constant",
        "--method",
        "erlang",
        "--target",
        "{service_level: 80%}",
        "--answer-within",
        "20",
        "--csv",
    )
    assert pd.read_csv(io.StringIO(done.stdout))["servers"].tolist() == [14]
    done = command("staff", "--mean-rate", "10", "--alpha", "2")
    assert done.returncode == 1 and "--alpha: 2 is out of range" in done.stdout and "Traceback" not in done.stdout


def test_shrinkage_does_not_round_up_a_whole_number():
    table = StaffingTable(np.array([21.0, 22.0]), np.ones(2))
    assert ceiling(people_unrounded(table, np.ones(2), 0.3)).tolist() == [30, 32]


def test_text_in_a_csv_cannot_be_a_formula(tmp_path):
    write_csv(tmp_path / "t.csv", pd.DataFrame({"rate": ["=1+1", "plain"], "offset": [-1, 0]}))
    assert (tmp_path / "t.csv").read_text() == "rate,offset\n'=1+1,-1\nplain,0\n"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"patience": "M(0.01)"}, "patience is shorter"),
        ({"arrivals": "H2(1,4)", "mean_rate": 100, "patience": "M(1/16)", "alpha": 0.9}, "under a quarter"),
        ({"arrivals": "D", "service": "D"}, "no margin"),
        ({"service": "M(60)"}, "still filling"),
        ({"method": "given", "schedule": {"every": 1, "servers": 5}}, "no steady state"),
        ({"service": "LN(1,4)"}, ""),
    ],
)
def test_a_cell_warns_when_its_numbers_could_mislead(settings, words):
    (warnings,) = peakstaff.simulate(**{"mean_rate": 10, "alpha": 0.2, "replications": 20} | settings).summary[
        "warnings"
    ]
    assert words in warnings and bool(warnings) == bool(words)


def test_a_tie_of_deterministic_times_is_no_delay():
    settings = {"arrivals": "D", "service": "D", "rate": "constant", "mean_rate": 10, "replications": 20}
    assert peakstaff.simulate({"every": 1, "servers": 10}, **settings).summary["customer_pod"][0] == 0


@pytest.mark.parametrize(
    ("schedule", "settings"), [([12, 15], {}), (12, {}), ({"every": 1, "servers": 5}, {"method": "srs", "alpha": 0.1})]
)
def test_a_schedule_that_cannot_be_used_is_an_input_error(schedule, settings):
    with pytest.raises(peakstaff.InputError, match="schedule"):
        peakstaff.simulate(schedule, mean_rate=10, **settings)


def test_any_sequence_is_a_list_and_any_horizon_can_be_staffed():
    table = peakstaff.staff(
        rate={"every": 0.05, "values": pd.Series([10, 40]).to_numpy()},
        method="erlang",
        alpha=0.2,
        interval=0.05,
        horizon=0.1,
    )
    assert table["servers"].tolist() == [14, 48]


def test_run_without_a_config_does_not_run_the_default_one(tmp_path):
    done = command("run", cwd=tmp_path)
    assert done.returncode == 1 and "peakstaff init" in done.stdout and not list(tmp_path.iterdir())


def test_staff_calibrates_alike_however_the_method_is_spelled():
    model = {"mean_rate": 10, "alpha": 0.2, "horizon": 8, "calibration_replications": 500}
    lower, upper = (peakstaff.staff(**model, method=method) for method in ("calibrated", "Calibrated"))
    pd.testing.assert_frame_equal(lower, upper)


def test_a_handful_of_customers_is_no_sign_of_an_unstable_queue():
    five = {"rate": {"times": [0, 1], "values": [5, 0]}, "service": "D(5)", "horizon": 4, "window": [0, 4]}
    (warnings,) = peakstaff.simulate({"every": 1, "servers": 1}, **five, replications=20).summary["warnings"]
    assert "steady state" not in warnings


def test_a_short_rate_table_may_have_a_long_horizon():
    rate = {"times": [0, 1, 2], "values": [1, 9, 4]}
    table = peakstaff.staff(rate=rate, horizon=30_000, alpha=0.2)
    assert table["offered_load"].iloc[-1] == pytest.approx(4)
    assert table["servers"].iloc[-1] == peakstaff.staff(rate="constant", mean_rate=4, alpha=0.2)["servers"][0]
    with pytest.raises(peakstaff.InputError, match="30,000 changes of rate"):
        peakstaff.staff(rate=rate | {"period": 3}, horizon=30_000, alpha=0.2)


IN_MINUTES = {"mean_rate": 2, "service": "LN(5,1)", "patience": "M(3)", "interval": 30, "horizon": 120}
WITH_UNITS = {"mean_rate": "2/min", "service": "5min", "patience": "180s", "interval": "0.5h", "horizon": "2 hours"}


@pytest.mark.parametrize(
    ("plain", "timed"),
    [
        ({"target": {"service_level": 0.8}, "answer_within": 0.5}, {"target": "80/30"}),
        ({"target": {"mean_wait": 0.25}}, {"target": {"mean_wait": "15s"}, "mean_rate": "60 per 30 min"}),
        (
            {"alpha": 0.2, "rate": {"every": 60, "values": [1, 0, 3]}, "then": {"service": "E2(60)", "alpha": 0.1}},
            {
                "alpha": 0.2,
                "rate": {"every": pd.Timedelta(hours=1), "values": ["60/h", 0, "3/min"]},
                "then": {"service": "E2(1h)", "alpha": 0.1},
            },
        ),
    ],
)
def test_times_with_units_mean_the_same_as_plain_ones_in_the_rates_unit(plain, timed):
    budget = {"calibration_replications": 500}
    table = peakstaff.staff(**WITH_UNITS | timed, **budget)
    pd.testing.assert_frame_equal(table, peakstaff.staff(**IN_MINUTES | plain, **budget))
    assert table.attrs["unit"] == "min"


def test_a_table_in_units_can_be_simulated_in_units():
    table = peakstaff.staff(**WITH_UNITS, alpha=0.2)
    timed, plain = (peakstaff.simulate(table, **model, replications=5) for model in (WITH_UNITS, IN_MINUTES))
    pd.testing.assert_frame_equal(timed.summary, plain.summary)


@pytest.mark.parametrize(
    ("key", "value"),
    [("mean_rate", 100), ("mean_rate", "9/week"), ("interval", 30), ("service", "M"), ("service", None)],
)
def test_a_plain_time_among_times_with_units_is_refused(key, value):
    with pytest.raises(peakstaff.InputError, match=rf"staff\(\): {key}: "):
        peakstaff.staff(**WITH_UNITS | {key: value}, alpha=0.2)
