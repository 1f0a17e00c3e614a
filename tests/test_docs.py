"""The documentation against the product."""

import re

import pytest
from support import PAGES, ROOT

import peakstaff
from peakstaff.config import reference
from peakstaff.model.system import MOST_GROUPS, MOST_QUEUES
from peakstaff.pipeline.tasks import limits
from peakstaff.planning.demand import from_forecast
from peakstaff.planning.replay import limits as replay_limits
from peakstaff.shifts import choices, need


def test_the_schema_and_reference_are_those_of_the_models(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert reference.SCHEMA.read_text() == reference.schema(), "run make reference"
    assert reference.PAGE.read_text() == reference.page(), "run make reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_every_column_is_described():
    results, text = peakstaff.simulate(mean_rate=5, alpha=0.5, replications=2), (ROOT / "results/README.md").read_text()
    names = {re.sub("(_plain)?(_low|_high)?$", "", name) for name in (*results.summary, *results.timeseries)}
    assert {name for name in names if f"`{name}`" not in text} == set() and "`_plain`" in text


@pytest.mark.parametrize(
    ("row", "limit"),
    [
        ("Cells", limits.CELLS),
        ("Shards", limits.SHARDS),
        ("Rows of time series", limits.TIME_ROWS),
        ("Customers,", limits.TOTAL_CUSTOMERS),
        ("Expected customers", limits.CUSTOMERS),
        ("Queues in", MOST_QUEUES),
        ("Groups in", MOST_GROUPS),
        ("With several queues", limits.CALIBRATED_CUSTOMERS),
        ("Changes of a Markov", limits.STATE_CHANGES),
        ("Mean offered load", limits.SERVERS),
        ("Probes", limits.PROBES),
        ("Staffing intervals", limits.CHANGES),
        ("Arrivals in the days of one", replay_limits.MOST_WITH_VOLUME),
        ("Days in a dated", from_forecast.MOST_DAYS),
        ("Days in a table", need.MOST_DAYS),
        ("People in an interval", need.MOST_PEOPLE),
        ("Choices of shift", choices.MOST_CHOICES),
    ],
)
def test_the_stated_limits_are_the_real_ones(row, limit):
    assert re.search(rf"^\| {row}.* \| {limit:,} \|$", (ROOT / "docs/reference/limits.md").read_text(), re.MULTILINE)
