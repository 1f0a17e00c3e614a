"""The tables of what a plan would cost and deliver if it were surer, steered, larger or smaller."""

from collections.abc import Sequence

import numpy as np

from peakstaff.model.measure import WAITS
from peakstaff.model.week import span
from peakstaff.planning.backtest.methods import RECOMMENDED, STEERED
from peakstaff.planning.plan import Plan, QueueResult, WhatIf
from peakstaff.planning.staffing.goal import Scenario
from peakstaff.reports.text_tables import Row, label
from peakstaff.reports.wording.days import per
from peakstaff.reports.wording.measures import amount, chance_in_words, promise_cells
from peakstaff.reports.wording.numbers import change_in, figure, listed
from peakstaff.reports.wording.subjects import said_once


def _affected_queues(plan: Plan, what_if: WhatIf) -> list[str]:
    """The queues to show. A change to one group leaves out those that it neither serves nor affects."""
    if what_if.scenario.kind != "extra servers":
        return list(what_if.promises)
    served, recommended = plan.groups[what_if.scenario.group].group.serves, plan.what_ifs[0].promises
    return [
        name
        for name, promise in what_if.promises.items()
        if name in served or not np.isclose(promise.expected, recommended[name].expected)
    ]


def _table(plan: Plan, choices: Sequence[tuple[str, WhatIf]]) -> list[Row]:
    """A row for each choice and queue. The hours are those of the whole plan, so a choice has them only once."""
    recommended, rows = plan.what_ifs[0].totals, []
    for choice, what_if in choices:
        paid_hours = what_if.totals.paid_hours
        cost = {
            "Choice": choice,
            f"Paid hours {per(recommended.days)}": figure(paid_hours),
            "Change": change_in(paid_hours, recommended.paid_hours),
        }
        for name in _affected_queues(plan, what_if):
            promise = what_if.promises[name]
            cells = promise_cells(promise.target.measure, promise.expected, promise.likely_range, promise.chance)
            rows.append(cost | label("Queue", name) | cells)
            cost = dict.fromkeys(cost, "")
    return rows


def _of_kind(plan: Plan, kind: str) -> dict[float | None, WhatIf]:
    """The what-ifs of one kind by their confidence, the lowest first."""
    found = [each for each in plan.what_ifs if each.scenario.kind == kind]
    return {each.scenario.confidence: each for each in sorted(found, key=lambda each: each.scenario.confidence or 0)}


def _confidence_key(confidence: float) -> str:
    return f"`confidence: {100 * confidence:g}%`"


def confidence_table(plan: Plan) -> list[Row]:
    choices = []
    for confidence, what_if in _of_kind(plan, "confidence").items():
        choice = _confidence_key(confidence) if confidence else "On target on average"
        choices.append((f"{choice} (this plan)" if confidence == plan.goal.confidence else choice, what_if))
    return _table(plan, choices)


def _change_in_words(plan: Plan, scenario: Scenario) -> str:
    if scenario.kind == "no limit":
        return "No `max_servers`"
    if scenario.kind == "extra servers":
        where = f" in {scenario.group}" if len(plan.groups) > 1 else ""
        return f"One person {'more' if scenario.extra_servers > 0 else 'fewer'} serving{where}, at all times"
    targets = (scenario.applied_to(queue.goal).target for queue in plan.queues.values())
    values = [amount(target.measure, target.value) for target in targets]
    return f"A target of {values[0]}" if len(set(values)) == 1 else f"Targets of {listed(values)}"


def changes_table(plan: Plan) -> list[Row]:
    changes = [
        (_change_in_words(plan, what_if.scenario), what_if)
        for kind in ("extra servers", "looser target", "stricter target", "no limit")
        for what_if in plan.what_ifs
        if what_if.scenario.kind == kind
    ]
    return _table(plan, [("This plan", plan.what_ifs[0]), *changes])


def steering_table(plan: Plan) -> list[Row]:
    """Each steered plan after the same plan without steering. It has no rows for a plan without `flex`."""
    fixed, choices = _of_kind(plan, "confidence"), []
    for confidence, steered in _of_kind(plan, "steered").items():
        key = f", {_confidence_key(confidence)}" if confidence else ""
        choices += [(f"Not steered{key}", fixed[confidence]), (f"Steered{key}", steered)]
    return _table(plan, choices)


def _misses_sentence(queue: QueueResult) -> str:
    misses = (queue.scores[method].ordinary.mean_miss for method in (RECOMMENDED, STEERED))
    fixed, steered = (span(miss) if queue.target.measure in WAITS else f"{100 * miss:.2g} points" for miss in misses)
    plans = queue.scores[STEERED].row["plans"]
    return f"Its {plans} plans missed the target by {fixed} on average, and by {steered} when steered."


def steering_sentences(plan: Plan) -> list[str]:
    if plan.steering_moves is None:
        return []
    moves = np.abs(plan.steering_moves)
    size = f", by {figure(moves[moves > 0].mean())} on average" if moves.any() else ""
    share = chance_in_words(float(np.mean(moves > 0))) if moves.any() else "none"
    misses = [
        (name, _misses_sentence(queue))
        for name, queue in plan.queues.items()
        if STEERED in queue.scores and queue.scores[STEERED].row["plans"] > 1
    ]
    return [
        "Steering means comparing arrivals with the forecast, as `peakstaff track` does, and moving up to "
        f"{plan.goal.flex:.0%} of the people, to the nearest one, with {span(plan.goal.notice)} of notice. "
        f"In the test, the number serving differed from the plan in {share} of the intervals{size}.",
        *said_once(misses, plan.queues),
    ]
