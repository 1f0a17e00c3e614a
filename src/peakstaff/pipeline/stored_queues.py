"""The queues of a plan, from what the steps of each have stored."""

from collections.abc import Mapping, Sequence
from typing import Any

from peakstaff.planning.teams.groups import Group
from peakstaff.planning.teams.queues import OwnPlan, Queues
from peakstaff.storage.bundles import read_bundle


def read_queues(queues: Mapping[str, Mapping[str, Any]], groups: Sequence[Mapping[str, Any]]) -> Queues:
    """Each queue has the paths of its `fit` and its `recommendation`, and its `seed`."""
    plans = {
        name: OwnPlan(read_bundle(own["fit"]), read_bundle(own["recommendation"]), own["seed"])
        for name, own in queues.items()
    }
    return Queues(plans, [Group(**keys) for keys in groups])


def read_contents(readings: Mapping[str, str]) -> dict[str, Any]:
    return {name: read_bundle(path).content for name, path in readings.items()}
