import math

import pytest

from peakstaff.calibration.search import Effort, find_level
from peakstaff.model.system import Target
from peakstaff.staffing.erlang import erlang

FINE = Effort(trials=30, smallest_step=1e-4, close_enough=1e-4, resolution=1e-4)


@pytest.mark.parametrize("start", [10.5, 14, 60])
@pytest.mark.parametrize("slope", [0.05, 1, 20])
@pytest.mark.parametrize(("measure", "value"), [("pod", 0.17413193), ("service_level", 0.88835002)])
def test_it_finds_the_erlang_answer_from_any_start(start, slope, measure, value):
    def achieved_at(servers):
        return getattr(erlang(10, servers, 0, 20 / 180), measure)

    found = find_level(Target(measure, value), achieved_at, start, slope, FINE, lambda level: [max(level, 10.01)])
    assert found.nearest == pytest.approx(14, abs=1e-3)


def test_where_whole_servers_step_over_the_target_it_knows_both_sides():
    found = find_level(Target("pod", 0.25), lambda level: erlang(1, max(math.ceil(level), 2)).pod, 1.5, 2, FINE)
    assert (math.ceil(found.nearest), math.ceil(found.enough)) == (2, 3)  # they give 1/3 and 1/11


def test_it_stops_at_the_last_level_when_the_target_is_out_of_reach():
    found = find_level(Target("pod", 0.1), lambda level: 0.5, 0, 2, FINE, lambda level: [min(level, 32)])
    assert (found.nearest, found.enough) == (32, math.inf)
