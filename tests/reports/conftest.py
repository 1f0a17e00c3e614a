"""Small plans that are made in memory from synthetic counts, once for all the tests of the reports."""

import numpy as np
import pandas as pd
import pytest

from peakstaff.config.command_line import checked_plan
from peakstaff.config.plan_spec import plan_specs
from peakstaff.planning.steps import make_plans

FIRST_DAY, DAYS = pd.Timestamp("2024-01-04"), 28  # a Thursday, on which the plans start too
QUEUES = {"sales": 40, "support": 30, "billing": 20, "=1+1 <b>'s</b>": 15}  # with their arrivals an hour


def write_counts(path, hourly, hours):
    """Counts for each half hour, on days that run busy and quiet. The last week is much the busiest."""
    rng, rows = np.random.default_rng(1), []
    for day in range(DAYS):
        level = rng.gamma(100, 0.01) * (1.3 if day >= DAYS - 7 else 1)
        for half_hour in range(2 * hours.start, 2 * hours.stop):
            time = FIRST_DAY + pd.Timedelta(days=day, minutes=30 * half_hour)
            rows += [(time, queue, rng.poisson(level * rate / 2)) for queue, rate in hourly.items()]
    table = pd.DataFrame(rows, columns=["time", "queue", "count"])
    (table if len(hourly) > 1 else table.drop(columns="queue")).to_csv(path, index=False)
    return str(path)


def plans_of(**keys):
    return make_plans(plan_specs(checked_plan({"service": "4min", "days_ahead": 14} | keys, "test")))


@pytest.fixture(scope="session")
def four_queues(tmp_path_factory):
    """Two groups serve two queues each, and open in the middle of an interval."""
    data = write_counts(tmp_path_factory.mktemp("queues") / "queues.csv", QUEUES, range(8, 14))
    names = list(QUEUES)
    groups = {"front": {"serves": names[:2]}, "O'Brien's [back] office: second floor": {"serves": names[2:]}}
    queues = dict.fromkeys(QUEUES, "80/20")
    return plans_of(data=data, queues=queues, groups=groups, patience="5min", open="08:30-14:00", interval="1h")


@pytest.fixture(scope="session")
def hospital(tmp_path_factory):
    """One queue that never closes, with two choices of target."""
    data = write_counts(tmp_path_factory.mktemp("hospital") / "visits.csv", {"visits": 8}, range(24))
    return plans_of(data=data, service="1h", target=["80/30min", {"customer_wait": "10min"}], interval="1h")


@pytest.fixture(scope="session")
def limited_shifts(tmp_path_factory):
    """One queue with shifts, and a limit that it nearly reaches."""
    data = write_counts(tmp_path_factory.mktemp("shifts") / "calls.csv", {"calls": 60}, range(8, 14))
    shifts = {"types": {"long": {"length": "6h"}, "short": {"length": "3h"}}}
    return plans_of(data=data, target="80/20", patience="5min", shifts=shifts, max_servers=8, days_ahead=7)
