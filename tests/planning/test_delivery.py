"""Plans keep their promises when a simulator that shares no code with the planner works their people.

benchmarks/promises.py does the same for 200 drawn centres.
"""

import re

import numpy as np
import pytest
from delivery import TOLERANCE, Staffing, broken_limits, delivered, plan_for, printed_staffing, promises_held
from drawn_centres import Centre, Queue, draw_centre
from support import Z

from peakstaff.staffing.erlang import erlang

FORTNIGHT = {"days_ahead": 14}
SHIFTS = {"shifts": {"types": {"full": {"length": "8h"}, "part": {"length": "4h"}}}}
CALLS, EMAIL = Queue(700, 240, 0.8, 20), Queue(300, 360, 0.9, 8 * 3600)
ONE_LINE = {"all": {"serves": ["large", "small"]}}
HARD_CASES = {
    "few chats": Centre(
        {"chat": Queue(150, 600, 0.8, 60, concurrency=3)}, "office", {}, 0.04, 0.3, FORTNIGHT | {"confidence": 0.9}
    ),
    "five calls an hour": Centre({"calls": Queue(120, 300, 0.8, 20)}, shrinkage=0.3, other_keys=FORTNIGHT),
    "shifts under a limit": Centre({"calls": CALLS}, "every day", other_keys=FORTNIGHT | SHIFTS | {"max_servers": 8}),
}


def held_for(centre, seed):
    plan = plan_for(centre, seed)
    staffing = printed_staffing(centre, plan)
    held = promises_held(centre, plan, staffing, seed)
    assert held["unexplained"].max() <= TOLERANCE and not broken_limits(centre, staffing), held
    return plan, held


@pytest.mark.parametrize("seed", [1, 3, 10, 43])  # between them, every feature of the draw
def test_drawn_centres_get_what_they_were_promised(seed):
    held_for(draw_centre(seed), seed)


@pytest.mark.parametrize("name", HARD_CASES)
def test_small_teams_and_limits_get_what_they_were_promised(name):
    held_for(HARD_CASES[name], 1)


def test_email_with_too_few_people_is_promised_what_a_growing_backlog_gives():
    centre = draw_centre(70)  # its limit leaves shifts for four fifths of the email
    plan = plan_for(centre, 70)
    level, error = delivered(centre, printed_staffing(centre, plan), 70).loc["email"]
    assert level < 0.2 and plan.expected["expected"].iloc[1] == pytest.approx(level, abs=TOLERANCE + Z * error)


def test_queues_in_one_line_have_one_promise():
    queues = {"large": CALLS, "small": Queue(60, 240, 0.8, 20)}
    plan, _ = held_for(Centre(queues, "office", ONE_LINE, 0.08, other_keys=FORTNIGHT), 1)
    assert np.ptp(plan.expected["expected"]) < 0.01 and np.ptp(plan.expected["chance"]) < 0.1


def test_shifts_that_calls_share_with_email_just_meet_the_target_and_are_compared_with_separate_shifts():
    def planned(groups):
        plan, held = held_for(Centre({"calls": CALLS, "email": EMAIL}, "office", groups, 0, 0, FORTNIGHT | SHIFTS), 1)
        return plan.shifts.eval("people * paid_hours").sum() / 2, held["expected"]["calls"], " ".join(plan.notes)

    hours, calls, notes = planned({"all": {"serves": ["calls", "email"], "order": "priority"}})
    ((separate, shared),) = re.findall(r"would need (\d+) paid hours a week in shifts, against (\d+)", notes)
    assert calls == pytest.approx(0.8, abs=0.02) and ("sharing saves" in notes) == (int(shared) < int(separate))
    assert [int(separate), int(shared)] == pytest.approx([planned({})[0], hours], rel=0.02)


def test_the_check_finds_a_promise_that_one_person_fewer_breaks_and_a_limit_that_one_more_breaks():
    centre = Centre({"calls": CALLS}, "office", other_keys=FORTNIGHT | {"max_servers": 9})
    plan = plan_for(centre, 1)
    (people,) = printed_staffing(centre, plan).people.values()
    fewer, more = (Staffing({"calls": np.maximum(people + extra, 0)}, {"calls": 0}, {"calls": 9}) for extra in (-1, 1))
    assert promises_held(centre, plan, fewer, 1)["unexplained"].max() > TOLERANCE
    assert people.max() == 9 and broken_limits(centre, more) == ["calls"]


def test_the_plain_simulator_agrees_with_erlang_c(monkeypatch):
    monkeypatch.setattr(Centre, "rates", lambda self, name, days: np.full(days * 288, 3.0))
    centre = Centre({"chat": Queue(0, 600, 0.8, 60, concurrency=2)}, other_keys=FORTNIGHT)
    customers = Centre.customers

    def with_exponential_service(self, days, rng, loads):
        drawn = customers(self, days, rng, loads)
        return drawn.assign(service=rng.exponential(600, len(drawn)))

    monkeypatch.setattr(Centre, "customers", with_exponential_service)
    level, error = delivered(centre, Staffing({"chat": np.full(288, 4)}, {"chat": 0}, {"chat": 4}), 1).iloc[0]
    assert level == pytest.approx(erlang(6, 8, answer_within=0.1).service_level, abs=Z * error)
