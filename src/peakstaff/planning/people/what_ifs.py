"""What a plan would take and deliver if it were made otherwise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from peakstaff.planning.people.totals import Totals
from peakstaff.planning.staffing.goal import Scenario
from peakstaff.planning.uncertainty.promise import Promise


@dataclass(frozen=True, eq=False)
class WhatIf:
    """What the table of people would take and deliver in one scenario."""

    scenario: Scenario
    totals: Totals
    promises: Mapping[str, Promise]  # by queue, each against the plan's target rather than the scenario's


def of_all_pools(by_pool: Sequence[Sequence[WhatIf]]) -> list[WhatIf]:
    """Add up the pools' what-ifs. A pool that a scenario does not touch keeps its first one, the recommended plan."""
    indexed = [{what_if.scenario: what_if for what_if in what_ifs} for what_ifs in by_pool]
    merged = []
    for scenario in dict.fromkeys(scenario for what_ifs in indexed for scenario in what_ifs):
        parts = [of_pool.get(scenario, what_ifs[0]) for of_pool, what_ifs in zip(indexed, by_pool, strict=True)]
        promises = {queue: promise for part in parts for queue, promise in part.promises.items()}
        merged.append(WhatIf(scenario, Totals.sum(part.totals for part in parts), promises))
    return merged
