"""A range of lengths and `min_people`, against optima found the slow way."""

from dataclasses import replace

import pytest
from roster_checker import DAY, Kind, Problem
from shift_problems import hourly, posed, random_problem, rows_of

from peakstaff.errors import InputError
from peakstaff.reports.roster_text import shortage_listing
from peakstaff.shifts.cover import best_cover, quick_cover
from peakstaff.shifts.program import Program
from peakstaff.shifts.start_times import good_start_times

EARLY, LATE = Kind(240, (480, 480), min_people=2), Kind(240, (720, 720), min_people=1)


def spans(roster):
    return [(row["start"], row["end"], row["people"]) for row in rows_of(roster)]


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_obey_every_rule_and_reach_the_optimum(seed):
    problem = random_problem(seed)
    long, short = problem.types.values()
    short.length, short.longest = (240, 720) if problem.step == 240 else (120, 240)
    if seed % 5 == 1 and problem.step == 60:
        long.length, long.longest = 360, 420
    (short if seed % 2 else long).min_people = [None, 1, 2, 3, 4][seed % 5]
    need, rules = posed(problem)
    if (best := problem.optimum()) is None:
        with pytest.raises(InputError, match="`min_people` asks for"):
            best_cover(need, rules)
        return
    roster = best_cover(need, rules)
    assert problem.check(rows_of(roster)) == pytest.approx(best, abs=0.01)
    assert roster.bound == pytest.approx(roster.price) == roster.daily_price.sum()
    quick = problem.check(rows_of(quick_cover(Program(need, rules), need.people, good_start_times(need, rules))))
    assert quick[0] >= best[0] and (best[0] > 0 or (quick[0] == 0 and quick[1] <= 1.1 * best[1]))


def test_a_range_ends_on_the_grid_at_its_own_limits_or_at_closing_time():
    def covered(people, kind):
        return spans(best_cover(*posed(Problem(hourly(people), 60, {"a": kind}))))

    assert covered([2, 2, 2, 2, 2, 1, 1], Kind(240, longest=480)) == [("08:00", "13:00", 1), ("08:00", "15:00", 1)]
    assert covered([1, 1, 0, 0, 0], Kind(150, longest=240)) == [("08:00", "10:30", 1)]
    assert covered([0] + [1] * 5, Kind(240, (510, 510), longest=480)) == [("08:30", "14:00", 1)]


def test_a_tour_keeps_its_length():
    table = hourly([1] * 4 + [0] * 4, range(5)) | hourly([1] * 6, [2])
    roster = best_cover(*posed(Problem(table, 60, {"a": Kind(240, longest=480)}, days_on=5)))
    assert roster.tour_table().to_numpy().tolist() == [["a", "08:00", "Monday", "Friday", 1, "14:00"]]


def test_too_many_lengths_are_refused():
    table = {(0, time): 1 for time in range(0, DAY, 2)}
    with pytest.raises(InputError, match="'a' has 121 lengths on the table's grid, and the limit is 100"):
        best_cover(*posed(Problem(table, 2, {"a": Kind(240, longest=480)})))


def test_a_minimum_holds_on_the_days_that_its_type_fits():
    table = hourly([1] * 8, [0, 1]) | hourly([1] * 4, [5])
    types = {"full": Kind(480, min_people=2), "half": Kind(240), "sunday": Kind(240, days=(6,), min_people=1)}
    rows = rows_of(best_cover(*posed(Problem(table, 60, types))))
    assert [(row["day"], row["shift"], row["people"]) for row in rows] == [
        (0, "full", 2),
        (1, "full", 2),
        (5, "half", 1),
    ]
    with pytest.raises(InputError, match="'full' has `min_people`, but fits the opening hours on no day"):
        best_cover(*posed(Problem(table, 60, types | {"full": Kind(540, min_people=2)})))


def test_start_times_give_way_to_a_minimum():
    problem = Problem(hourly([1] * 8), 60, {"full": Kind(480), "late": LATE}, max_start_times=2)
    need, rules = posed(problem)
    roster = quick_cover(Program(need, rules), need.people, (8 * 3600.0,))
    assert spans(roster) == [("08:00", "16:00", 1), ("12:00", "16:00", 1)]


def test_one_day_may_need_the_share_of_another():
    types = {"any": Kind(480, days=(1,)), "rare": Kind(480, days=(0,), max_share=0.25, min_people=1)}
    problem = Problem(hourly([1] * 8, [0, 1]), 60, types)
    assert problem.check(rows_of(best_cover(*posed(problem)))) == problem.optimum() == (0, 32, 4)


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"max_people": 2, "max_start_times": 2}, "`max_people`"),
        ({"max_start_times": 1}, "`max_start_times`"),
        ({"max_people": 2, "max_start_times": 1}, "`max_people` and `max_start_times`"),
        ({"max_people": 4, "days_on": 5}, "`max_people` or `days_on`"),
        (
            {"max_people": 4, "types": {"early": replace(EARLY, max_share=0.25), "late": LATE}},
            "`max_people` or `max_share`",
        ),
    ],
)
def test_a_minimum_that_cannot_be_met_names_the_rules_against_it(changes, remedy):
    problem = replace(Problem(hourly([1] * 8, range(7)), 60, {"early": EARLY, "late": LATE}), **changes)
    assert problem.optimum() is None
    with pytest.raises(InputError, match=f"asks for 2 on 'early' and 1 on 'late' each day.* or ease {remedy}$"):
        best_cover(*posed(problem))


def test_a_minimum_that_takes_people_from_elsewhere_is_named():
    problem = Problem(hourly([1] * 4 + [2] * 4), 60, {"early": EARLY, "late": Kind(240)}, max_people=3)
    assert (
        "at least 2 people must work 'early' each day (`min_people`)"
        in shortage_listing(best_cover(*posed(problem)))[1]
    )
