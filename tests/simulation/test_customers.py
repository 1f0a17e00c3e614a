import numpy as np
import pytest
from support import Z, cell

from peakstaff.analysis.dispersion import index_of_dispersion
from peakstaff.model.schedule import Schedule
from peakstaff.model.tallies import Tallies
from peakstaff.simulation.customers import CustomerSource, stationary_arrivals
from peakstaff.simulation.simulator import simulate
from peakstaff.simulation.streams import CALIBRATION, Streams

CHAIN = {"rates": [3, 1, "1/3"], "births": [2, 1.5], "deaths": [1, 1]}
FAMILIES = [
    "M",
    "D",
    "E2",
    "H2(1,4)",
    "LN(1,2)",
    "Gamma(1,3)",
    "Weibull(1,0.3)",
    {"type": "empirical", "values": [0, 2, 10]},
    {"type": "ipp", "scv": 4},
    {"type": "mmpp", **CHAIN},
    {"type": "mmpp", "rates": [9, 0, 2], "generator": [[-3, 2, 1], [0, -1, 1], [5, 0, -5]]},
    {"type": "cox", "base": "D", **CHAIN},
]


def dispersion(arrivals, lengths, paths=3000):
    process, streams = cell(arrivals=arrivals, method="poisson").system.arrivals, Streams(1)
    curve = index_of_dispersion(
        (stationary_arrivals(process, streams, r, max(lengths)) for r in range(paths)), np.array(lengths)
    )
    return process, curve["index"], (curve["high"] - curve["low"]) / (2 * 1.96)


@pytest.mark.parametrize("arrivals", FAMILIES, ids=str)
def test_the_simulated_index_of_dispersion_tends_to_the_computed_variability(arrivals):
    process, index, error = dispersion(arrivals, [2000.5])
    assert index[0] == pytest.approx(process.scv, abs=Z * error[0] + 1 / 2000)  # whole counts add at most 1/4 over t


def test_a_random_level_makes_the_index_diverge():
    _, index, error = dispersion({"type": "mixed", "level": "Gamma(1,0.05)"}, [10.0, 100.0, 1000.0])
    assert np.all(np.abs(index - [1.5, 6, 51]) < Z * error)


@pytest.mark.parametrize("arrivals", FAMILIES, ids=str)
def test_arrivals_start_in_equilibrium_and_avoid_a_zero_rate(arrivals):
    system = cell(arrivals=arrivals, rate={"every": 1, "values": [0, 1, 0, 8, 0]}, mean_rate=None, horizon=5).system
    source = CustomerSource(system, Streams(1))
    counts = np.array([np.histogram(source(r).arrivals, [0, 1, 1.3, 2, 3, 4, 5])[0] for r in range(4000)])
    assert np.all(np.abs(counts.mean(axis=0) - [0, 0.3, 0.7, 0, 8, 0]) <= Z * counts.std(axis=0) / np.sqrt(4000))


def test_deterministic_arrivals_are_evenly_spaced_on_the_clock_of_the_rate():
    system = cell(arrivals="D", mean_rate=100, rate={"amplitude": 1}).system
    gaps = np.diff(system.rate.cumulative(CustomerSource(system, Streams(1))(0).arrivals))
    assert gaps == pytest.approx(np.ones(len(gaps)), abs=2e-3)


def test_results_are_identical_however_sharded_and_in_any_order():
    model = cell(arrivals="H2(1,4)", patience="M", horizon=10)

    def run(replications):
        return simulate(model.system, 7, Schedule.of([0], [9]), model.observation, replications)

    whole, late, early = run(range(60)), run(range(17, 60)), run(range(17))
    assert np.array_equal(Tallies.total([late, early]).by_time, whole.by_time)
    assert np.array_equal(Tallies.total([early, late]).by_replication, whole.by_replication)
    assert np.array_equal(Tallies.total([early, late]).controls, whole.controls)


def test_patience_changes_neither_arrivals_nor_services():
    patient, impatient = (CustomerSource(cell(patience=p).system, Streams(1))(5) for p in ("none", "H2(1,4)"))
    assert np.array_equal(patient.arrivals, impatient.arrivals)
    assert np.array_equal(patient.services, impatient.services)


def test_streams_differ_by_seed_family_replication_and_purpose():
    keys = [
        (Streams(1), 0, "a"),
        (Streams(2), 0, "a"),
        (Streams(1, CALIBRATION), 0, "a"),
        (Streams(1), 1, "a"),
        (Streams(1), 0, "b"),
    ]
    assert len({streams.open(replication, purpose).random() for streams, replication, purpose in keys}) == 5
