"""The formulas, for several queues."""

import math

import numpy as np
import pytest

import peakstaff
from peakstaff.staffing.methods import FORMULAS
from peakstaff.staffing.quality import quality_of_service

QUEUES = {
    "A": {"arrivals": "H2(1,4)", "mean_rate": 30, "alpha": 0.2},
    "B": {"service": "D(2)", "mean_rate": 10, "alpha": 0.4, "rate": {"amplitude": 0.5, "phase": 2}},
}
SKILLS = {"a": {"serves": "A"}, "b": {"serves": "B"}, "both": {"serves": ["A", "B"], "cost": 1.1}}
TIMES = np.arange(0.01, 12, 0.1)


def servers(group=None, **keys):
    table = peakstaff.staff(horizon=12, **keys)
    rows = table if group is None else table[table["group"] == group]
    return rows["servers"].to_numpy()[rows["start"].searchsorted(TIMES, "right") - 1]


@pytest.mark.parametrize("method", ["srs", "erlang"])
def test_separate_groups_are_staffed_as_single_queues(method):
    keys = {"method": method, "interval": 0.5, "offset": 1}
    for name, own in QUEUES.items():
        assert (servers(name, queues=QUEUES, groups="separate", **keys) == servers(**own, **keys)).all()


@pytest.mark.parametrize("method", [*FORMULAS, "erlang"])
def test_a_poisson_queue_cut_in_two_needs_what_it_needed_whole(method):
    keys = {"method": method, "interval": 0.5, "alpha": 0.2, "patience": "M(2)"}
    halves = {"A": {"mean_rate": 15}, "B": {"mean_rate": 25}}
    assert (servers(queues=halves, **keys) == servers(mean_rate=40, **keys)).all()


def test_a_pool_has_the_peakedness_of_the_mixture_and_the_strictest_target():
    queues = {name: own | {"rate": "constant"} for name, own in QUEUES.items()}
    table, z = peakstaff.staff(queues=queues), (30 * 2.5 + 20 * 1) / 50
    assert table.attrs["z"] == pytest.approx(z) and table.attrs["warnings"] == ()
    assert table["servers"].tolist() == [math.ceil(50 + quality_of_service(0.2) * math.sqrt(z * 50))]


@pytest.mark.parametrize("most", ["none", 3])
def test_skill_groups_divide_the_pooled_total_with_a_warning(most):
    groups = SKILLS | {"both": SKILLS["both"] | {"max_servers": most}}
    counts = {name: servers(name, queues=QUEUES, groups=groups) for name in groups}
    assert (sum(counts.values()) == servers(queues=QUEUES)).all()
    assert counts["both"].max() == 3 if most == 3 else counts["both"].min() > 10
    assert "prefer method: calibrated" in peakstaff.staff(queues=QUEUES, groups=groups).attrs["warnings"][0]


def test_times_may_have_units():
    timed = {"A": {"mean_rate": "120/h", "service": "M(3min)", "target": "80/30"}}
    plain = {"A": {"mean_rate": 120, "service": "M(0.05)", "target": {"service_level": 0.8}, "answer_within": 1 / 120}}
    assert peakstaff.staff(queues=timed, rate="constant").equals(peakstaff.staff(queues=plain, rate="constant"))
