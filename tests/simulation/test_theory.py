"""Whole simulations against exact results."""

import numpy as np
import pytest
from reference import forward_equations
from support import Z, cell, staffing_of, standard_error

import peakstaff
from peakstaff.staffing.erlang import erlang


@pytest.mark.parametrize(
    ("patience", "abandoners"), [(None, "count"), (300, "count"), (100, "exclude"), (100, "exclude_short")]
)
def test_erlang_c_and_a(patience, abandoners):
    row = peakstaff.simulate(
        {"times": [0], "servers": [14]},
        service="M(180)",
        patience=f"M({patience})" if patience else "none",
        rate="constant",
        mean_rate=10 / 180,
        horizon=40_000,
        step=20,
        window=[4000, 40_000],
        answer_within=20,
        abandoners=abandoners,
        replications=4000,
    ).summary.iloc[0]
    exact = erlang(10, 14, 180 / patience if patience else 0, 20 / 180, abandoners)
    wanted = {name: getattr(exact, name) for name in ("pod", "customer_pod", "service_level", "abandon")}
    wanted |= {"mean_wait": 180 * exact.mean_wait, "customer_wait": 180 * exact.customer_wait}
    wanted |= {"mean_queue": 10 * exact.customer_wait, "mean_in_system": 10 * (exact.customer_wait + 1 - exact.abandon)}
    for name, value in wanted.items():
        assert row[name] == pytest.approx(value, abs=Z * standard_error(row, name)), name


@pytest.mark.parametrize("arrivals", ["H2(1,4)", {"type": "ipp", "scv": 4}])
@pytest.mark.parametrize("patience", [None, 0.5])
def test_forward_equations_of_a_time_varying_markov_queue(arrivals, patience):
    settings = {
        "arrivals": arrivals,
        "patience": f"M({patience})" if patience else "none",
        "mean_rate": 6,
        "alpha": 0.4,
    }
    settings |= {
        "rate": {"amplitude": 0.8},
        "horizon": 8,
        "step": 0.25,
        "replications": 20_000 if isinstance(arrivals, str) else 8000,
    }
    series = peakstaff.simulate(**settings).timeseries
    schedule, count = staffing_of(cell(**settings)).schedule, settings["replications"]
    pod, queue, in_system = forward_equations(
        lambda t: 6 + 4.8 * np.sin(t), schedule, series["t"].to_numpy(), 4, 1 / patience if patience else 0
    )
    assert np.all(np.abs(series["pod"] - pod) <= Z * np.sqrt(pod * (1 - pod) / count) + 1 / count)
    spread = 7 / np.sqrt(count)  # the number in system has a standard deviation below 7
    assert series["mean_in_system"].to_numpy() == pytest.approx(in_system, abs=Z * spread)
    assert series["mean_queue"].to_numpy() == pytest.approx(queue, abs=Z * spread)


@pytest.mark.parametrize(
    ("alpha", "offset", "pod", "customer_pod", "their_error"),
    [(0.5, 0, 0.482, 0.506, 0.0015), (0.3, -1, 0.331, None, 0.0013), (0.1, 0, 0.101, 0.114, 0.0006)],
)
def test_the_base_case_against_an_independent_simulator(alpha, offset, pod, customer_pod, their_error):
    row = peakstaff.simulate(
        arrivals="H2(1,4)", service="LN(1,4)", mean_rate=100, alpha=alpha, offset=offset, replications=4000
    ).summary.iloc[0]
    for name, value in (("pod", pod), ("customer_pod", customer_pod)):
        if value:
            assert row[name] == pytest.approx(value, abs=Z * np.hypot(standard_error(row, name), their_error))


def test_with_servers_for_everyone_the_number_in_system_is_the_offered_load():
    table = {"times": [0, 2, 3], "values": [30, 0, 80], "period": 5}
    series = peakstaff.simulate(
        {"times": [0], "servers": [500]},
        arrivals="E2",
        service="LN(1,4)",
        rate=table,
        load_from="empty",
        horizon=12,
        step=0.5,
    ).timeseries
    assert np.all(
        np.abs(series["mean_in_system"] - series["offered_load"]) <= Z * np.sqrt(series["offered_load"] / 1000)
    )


def test_customers_whom_nobody_serves_are_reported():
    row = peakstaff.simulate(
        {"times": [0, 2], "servers": [50, 0]}, arrivals="D", rate="constant", mean_rate=10, horizon=5, replications=5
    ).summary.iloc[0]
    assert (row["unserved"], row["mean_wait"]) == (30, np.inf)
    assert "never served" in row["warnings"]
