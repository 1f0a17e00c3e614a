"""Options of `peakstaff plan` that build on each other."""

import pytest
from support import ROOT

from peakstaff.config.command_line import checked_plan, names_a_key, queues_of, settings_of, with_keys_in_place
from peakstaff.errors import InputError

DATA = {"data": str(ROOT / "config/examples/synthetic_channels.csv"), "target": "70/30"}


def plan(queues, *assignments):
    return checked_plan(with_keys_in_place(DATA | queues_of(queues) | settings_of(assignments)), "test")


@pytest.mark.parametrize("name", ["a", "sales.de", "Front desk"])
@pytest.mark.parametrize(("given", "share"), [("", 0.7), ("=80/30", 0.8), ("={target: 90/30, patience: 1min}", 0.9)])
def test_set_reaches_a_queue_however_it_is_given(name, given, share):
    own, other = plan(
        [name + given, "b"], f"queues.{name}.patience=3min", f"queues.{name}.columns.wait=W"
    ).by_queue.values()
    assert (own.patience.value.mean, own.columns.wait, own.targets[0].value) == (180, "W", share)
    assert other.patience is None


@pytest.mark.parametrize("groups", ["separate", "{a: {serves: [a]}, b: {serves: [b]}}"])
def test_set_reaches_a_group(groups):
    found = plan(["a", "b"], f"groups={groups}", "groups.b.max_servers=4").groups
    assert [(group.serves, group.max_servers) for group in found.values()] == [(["a"], None), (["b"], 4)]


def test_set_still_adds_a_queue_and_names_what_is_misspelt():
    assert list(plan(["a"], "queues.a.de=80/20", "queues.a.de.patience=3min").queues) == ["a", "a.de"]
    for assignment, fix in {"queues.sale.patience=3min": "sales", "queues.sales.patiense=3min": "patience"}.items():
        with pytest.raises(InputError, match=f"did you mean '{fix}'"):
            plan(["sales"], assignment)


def test_an_error_speaks_of_a_key_only_if_it_names_one():
    assert all(map(names_a_key, ["error: a.csv: set `columns.queue`", "error: add 'service: 5min'"]))
    assert not any(map(names_a_key, ["error: results/data: the disk is read-only", "error: a.csv has no data"]))
