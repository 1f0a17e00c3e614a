"""Rosters against a checker that rebuilds them person by person, and against optima found the slow way."""

from dataclasses import replace

import numpy as np
import pytest
from roster_checker import DAY, Kind, Problem
from shift_problems import hourly, posed, random_problem, rows_of

from peakstaff.errors import InputError
from peakstaff.reports.roster_text import shortage_listing
from peakstaff.reports.wording.notices import warnings_among
from peakstaff.shifts.cover import best_cover, quick_cover
from peakstaff.shifts.obstacles import shortage_notices
from peakstaff.shifts.program import Program
from peakstaff.shifts.start_times import good_start_times


@pytest.mark.parametrize("seed", range(24))
def test_random_problems_obey_every_rule_and_reach_the_optimum(seed):
    problem = random_problem(seed)
    need, rules = posed(problem)
    roster, best = best_cover(need, rules), problem.optimum()
    assert problem.check(rows_of(roster)) == pytest.approx(best, abs=0.01)
    assert roster.bound == pytest.approx(roster.price) and bool(roster.shortages()) == (best[0] > 0)
    quick = problem.check(rows_of(quick_cover(Program(need, rules), need.people, good_start_times(need, rules))))
    assert quick[0] >= best[0] and (best[0] > 0 or (quick[0] == 0 and quick[1] <= 1.1 * best[1]))


def test_a_large_day_with_three_breaks_and_the_same_roster_each_time():
    table = {(1, time): round(60 + 140 * np.sin(np.pi * (time - 420) / 840) ** 2) for time in range(420, 1260, 15)}
    full = Kind(510, (420, 750), [(15, 90, 150, True), (30, 180, 300, False), (15, 360, 420, True)])
    problem = Problem(table, 15, {"full": full, "part": Kind(240, (420, 1020), max_share=0.25)})
    first, second = (best_cover(*posed(problem)) for _ in range(2))
    assert problem.check(rows_of(first))[:2] == (0, first.bound) and first.crews == second.crews


def test_equal_hours_go_to_fewer_people_and_an_even_surplus():
    problem = Problem(hourly([2] * 8), 60, {"half": Kind(240), "whole": Kind(480)})
    assert problem.check(rows_of(best_cover(*posed(problem)))) == (0, 16, 2)
    # The peak takes a second shift. Two of its three spare hours can fall where only that one would be spare.
    problem = Problem(hourly([1, 1, 2, 3, 2, 1, 1, 1]), 60, {"short": Kind(180), "whole": Kind(480)})
    assert best_cover(*posed(problem)).surplus()[1].max() == 1


def test_sunday_night_covers_monday_morning():
    problem = Problem(hourly([3] * 6, [0], 0) | hourly([3, 3], [6], 22), 60, {"night": Kind(480)})
    assert [(row["day"], row["start"], row["end"], row["people"]) for row in rows_of(best_cover(*posed(problem)))] == [
        (6, "22:00", "06:00", 3)
    ]


def test_dates_do_not_wrap_so_the_evening_before_covers_the_first_morning():
    types = {"day": Kind(720, (420, 420)), "night": Kind(720, (1140, 1140))}
    problem = Problem(hourly([2] * 24, range(3), 0), 60, types, cyclic=False)
    roster = best_cover(*posed(problem))
    assert problem.check(rows_of(roster)) == (0, 7 * 24, 14) and rows_of(roster)[0]["day"] == -1
    assert roster.daily_paid_hours == pytest.approx([48, 48, 48])
    free = replace(problem, types={"any": Kind(720)})
    assert min(row["day"] for row in rows_of(best_cover(*posed(free)))) == 0


def test_a_shift_spans_a_closure_only_on_a_break():
    problem = Problem(hourly([2] * 4 + [None] + [2] * 4), 60, {"day": Kind(540, breaks=[(60, 180, 300, False)])})
    (row,) = rows_of(best_cover(*posed(problem)))
    assert (row["breaks"], row["people"]) == ("12:00-13:00", 2) and problem.check([row])[0] == 0
    assert not best_cover(*posed(replace(problem, types={"day": Kind(540)}))).crews


def test_intervals_that_need_nobody_are_worked_only_to_save_hours():
    problem = Problem(hourly([0] * 8 + [1, 1, 2, 1, 1, 1, 1, 1, 1, 1] + [0] * 6, first=0), 60, {"a": Kind(480)})
    assert [row["start"] for row in rows_of(best_cover(*posed(problem)))] == ["08:00", "10:00"]


def test_starts_leave_the_grid_only_where_it_would_fail():
    def starts(kind):
        roster = best_cover(*posed(Problem(hourly([1] * 10), 60, {"a": kind})))
        return [row["start"] for row in rows_of(roster)]

    assert starts(Kind(510)) == ["08:00", "09:30"] and starts(Kind(480, (510, 510))) == ["08:30"]


def test_tours_on_dates_keep_their_people_over_a_holiday():
    days = [day for day in range(14) if day % 7 < 5 and day != 3]
    table = hourly([2] * 8, days) | hourly([3] * 8, [8])
    roster = best_cover(*posed(Problem(table, 60, {"a": Kind(480)}, days_on=5, cyclic=False)))
    assert (roster.daily_paid_hours / 8).tolist() == [2, 2, 2, 0, 2, 0, 0, 3, 3, 3, 3, 3]
    assert roster.tour_table()[["first_day", "people"]].to_numpy().tolist() == [["2027-03-01", 2], ["2027-03-08", 3]]


@pytest.mark.parametrize(
    ("changes", "line"),
    [
        ({"max_people": 3}, "Monday 10:00-11:00 is 1 person short, because at most 3 people may work in a day"),
        (
            {"types": {"a": Kind(480, (480, 540))}},
            "Nobody can work Monday 17:00-18:00, because no shift may start after 09:00 (`starts`).",
        ),
        ({"types": {"a": Kind(480, (540, 600))}}, "Monday 08:00-09:00, because no shift may start before 09:00"),
        ({"types": {"a": Kind(480, days=(1,))}}, "Monday 10:00-11:00, because no shift may start on a Monday"),
        ({"max_start_times": 1}, "because shifts may have only 1 start time"),
        ({"days_on": 5}, "Monday 10:00-11:00, because everyone works the same shift for 5 days in a row"),
        ({"types": {"a": Kind(660)}}, "Monday 10:00-11:00, because no shift fits within the opening hours"),
        ({"types": {"a": Kind(600, breaks=[(60, 120, 120, True)])}}, "10:00-11:00, because people must take their"),
        ({"types": {"a": Kind(480, max_share=0.5), "b": Kind(660)}}, "because at most 50% of shifts may be 'a'"),
    ],
)
def test_a_partial_roster_names_the_interval_the_number_and_the_rule(changes, line):
    problem = replace(Problem(hourly([1, 1, 4] + [1] * 7), 60, {"a": Kind(480)}), **changes)
    roster = best_cover(*posed(problem))
    assert problem.check(rows_of(roster)) == pytest.approx(problem.optimum())
    assert line in " ".join(shortage_listing(roster))


def test_a_plan_is_warned_once_of_the_largest_gap_and_of_where_else_its_reason_holds():
    table = hourly([1] * 9 + [2], range(6)) | hourly([1] * 9 + [3], [2])
    roster = best_cover(*posed(Problem(table, 60, {"a": Kind(480, (480, 540))})))
    assert warnings_among(shortage_notices(roster)) == [
        "The shifts are short by 13 hours of work. Nobody can work Wednesday 17:00-18:00, because no shift may start "
        "after 09:00 (`starts`). For the same reason, people are missing in Monday 17:00-18:00, Tuesday 17:00-18:00, "
        "Thursday 17:00-18:00 and 2 other periods."
    ]
    assert shortage_notices(best_cover(*posed(Problem(table, 60, {"a": Kind(480)})))) == []


def test_a_time_limit_still_gives_a_whole_roster_with_a_true_bound():
    rng = np.random.default_rng(1)
    table = {
        (day, 60 * hour): int(8 + 4 * np.sin(hour / 3.8) + rng.integers(3)) for day in range(7) for hour in range(24)
    }
    problem = Problem(table, 60, {"eight": Kind(480), "twelve": Kind(720)}, max_start_times=4)
    roster = best_cover(*posed(problem, time_limit="0.01s"))
    assert problem.check(rows_of(roster))[0] == 0 and sum(table.values()) <= roster.bound < roster.price


def test_too_many_choices_are_refused():
    table = {(day, time): 1 for day in range(7) for time in range(0, DAY, 2)}
    with pytest.raises(InputError, match="over 500,000 choices"):
        best_cover(*posed(Problem(table, 2, {"a": Kind(480, breaks=[(30, 60, 420, True)])})))
