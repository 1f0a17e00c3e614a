import pytest

from peakstaff.calibration.search import Effort
from peakstaff.model.system import Target
from peakstaff.planning.staffing.margin import find_margin

TARGET, ROUGH = Target("service_level", 0.8, 20.0), Effort(8, 0.03, 0.12, 0.02)


@pytest.mark.parametrize("exact", [False, True])
def test_equal_results_just_short_of_the_target_do_not_send_the_search_back_to_its_start(exact):
    found = find_margin(TARGET, lambda level: 0.798 if level < -1 else 0.97 + level / 10, ROUGH, exact=exact)
    assert found.level < -0.9


def test_where_staffing_steps_over_the_target_the_lowest_margin_on_the_safe_side_is_taken():
    found = find_margin(TARGET, lambda level: 0.6 if level < 1.234 else 0.95, ROUGH)
    assert found.is_enough and 1.234 <= found.level < 1.28


def test_a_target_out_of_reach_is_said_to_be():
    found = find_margin(TARGET, lambda level: 0.5 + level / 100, reach=(-3, 2))
    assert (found.level, found.is_enough) == (2, False)
