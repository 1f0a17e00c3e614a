"""What `track` says: the action first, once for each group, and in few words."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from peakstaff.model.history import History
from peakstaff.planning.tracking.track import track
from peakstaff.reports.tracking.advice import advice
from peakstaff.reports.tracking.moves import moves_of
from peakstaff.reports.tracking.page import tracking_page


def tracked(plans, level):
    """The status at 11:00 on the first day, if so many times the forecast have come."""
    plan, histories = plans[0], {}
    for name, queue in plan.queues.items():
        demand = queue.forecasts.final
        rate = demand.forecast.per_second[demand.grid.planned_day_types[0]]
        so_far = np.cumsum(level * 1800 * rate.reshape(48, -1).mean(axis=1) * (np.arange(48) < 22)).round()
        histories[name] = History(demand.grid.dates[:1], np.diff(so_far, prepend=0)[None])
    return track(plan, histories, 86400 * float(demand.grid.dates[0].astype(int)) + 11 * 3600)


def with_advised_result(status, result):
    def changed(projection):
        promise = replace(projection.as_advised, means=projection.as_advised.means | {"service_level": result})
        return replace(projection, as_advised=promise)

    queues = {name: replace(queue, next_day=changed(queue.next_day)) for name, queue in status.queues.items()}
    return replace(status, queues=queues)


@pytest.fixture(scope="module")
def busy(four_queues):
    return tracked(four_queues, 1.7)


@pytest.mark.parametrize("result", [0.8, 0.6])
def test_the_action_comes_first_for_each_group_in_at_most_150_words(busy, result):
    lines = advice(with_advised_result(busy, result)).lines
    for group, line in zip(busy.groups, lines, strict=False):
        assert line.startswith(f"{group}: ") and re.search(r"\d more (person|people) from 11:00", line)
    assert len(" ".join(lines).split()) <= 140  # the command adds the page's path
    assert all(sum(line.startswith(f"{queue} ") for line in lines) == 1 for queue in busy.queues)


def test_it_promises_the_target_only_if_the_advice_meets_it(busy):
    assert all("To stay on target" in action for action in advice(with_advised_result(busy, 0.8)).actions)
    text = " ".join(advice(with_advised_result(busy, 0.6)).lines)
    assert "on target" not in text and text.count("That gives 60% for sales, 60% for support") == 1


def test_groups_that_need_no_change_share_one_line(four_queues):
    (action,) = advice(tracked(four_queues, 1.0)).actions
    assert action.startswith("Keep to the plan today")


def test_it_names_the_limit_that_holds_the_people_down(limited_shifts):
    text = " ".join(advice(tracked(limited_shifts, 2.0)).lines)
    assert "`max_servers`" in text and "short of the target" in text and "on target" not in text


def test_the_page_has_each_groups_intervals_and_keeps_names_as_text(busy):
    page = tracking_page("plan", busy, [], [])
    assert page.count("<td>11:00–12:00</td>") == 2 and "<b>'s" not in page and "&lt;b&gt;" in page


def test_a_place_that_never_closes_reads_nothing_of_closing_or_answering(hospital):
    status = tracked(hospital, 1.6)
    text = " ".join([*advice(status).lines, tracking_page("plan", status, [], [])])
    assert "served within 30 min" in text and not re.search("answered|clos(ed|ing)", text, re.IGNORECASE)


def test_alike_intervals_become_one_move_and_a_mean_is_marked():
    rows = pd.DataFrame({"start": range(5), "end": range(1, 6), "people": 5, "people_needed": [8, 8, 5, 4, 4]})
    assert [(move.start, move.end, move.people, move.is_exact) for move in moves_of(rows, 2)] == [
        (0, 2, 3, True),
        (3, 5, -1, True),
    ]
    assert not all(move.is_exact for move in moves_of(rows.assign(people_needed=[8, 7, 8, 7, 8]), 1))
