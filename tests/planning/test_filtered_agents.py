"""A filter that drops some of the agents' calls does not make their time on those calls pass as absence."""

import numpy as np
import pandas as pd
import pytest
from exchange import queue_events, queue_table, routed_calls, stamp

from peakstaff.config.command_line import checked_plan
from peakstaff.config.plan_spec import plan_specs
from peakstaff.planning.steps import make_plan

CALLS = routed_calls(days=15)
SALES = {"keep": {"queue": "sales"}}


def as_log(calls):
    return pd.DataFrame(
        {
            "time": stamp(calls["start"]),
            "queue": calls["queue"],
            "language": np.where(calls.index % 2, "Dutch", "French"),
            "agent": ("agent " + calls["agent"].astype(str)).where(calls["served"]),
            "wait_seconds": calls["wait"],
            "talk_seconds": calls["talk"],
            "outcome": np.where(calls["served"], "served", "abandoned"),
        }
    )


@pytest.fixture
def planned(tmp_path):
    def plan(table, **keys):
        table.to_csv(tmp_path / "calls.csv", index=False)
        keys = {"data": str(tmp_path / "calls.csv"), "target": "80/20", "days_ahead": 7} | keys
        return make_plan(plan_specs(checked_plan(keys, "test"))[0])

    return plan


def away(plan):
    (queue,) = plan.queues.values()
    return queue.check.away


@pytest.mark.parametrize(
    "keys",
    [
        {"filter": SALES},
        {"filter": {"drop": [{"language": "French"}]}},
        {"filter": {"keep": {"language": "Dutch"}}, "queues": {"all": {"values": ["sales", "support"]}}},
    ],
)
def test_the_share_away_is_that_of_the_whole_log(planned, keys):
    assert away(planned(as_log(CALLS), **keys)) == away(planned(as_log(CALLS)))


def test_so_it_is_in_a_log_of_events(planned):
    events = queue_table(queue_events(CALLS))
    assert away(planned(events, filter={"keep": {"queuename": "sales"}})) == away(planned(events))


def test_rows_that_were_no_calls_stay_out(planned):
    log = as_log(CALLS)
    tests = log[~CALLS["served"]].assign(language="test", time=lambda rows: rows["time"] + pd.Timedelta("1min"))
    plan = planned(pd.concat([log, tests]), filter=SALES | {"drop": [{"language": "test"}]})
    assert away(plan) == away(planned(log))


def test_a_queue_with_agents_of_its_own_is_checked_by_itself(planned):
    own, others = CALLS.assign(queue="sales"), routed_calls(days=15, per_day=500, seed=2).assign(queue="support")
    both = pd.concat([as_log(own), as_log(others.assign(agent=others["agent"] + 100))])
    plan = planned(both, filter=SALES)
    assert plan.pooled_observed is None and away(plan) == away(planned(as_log(own)))
