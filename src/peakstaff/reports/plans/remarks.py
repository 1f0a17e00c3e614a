"""The notes on what was read and assumed, and the warnings."""

from collections.abc import Iterator, Sequence

from peakstaff.model.system import Target
from peakstaff.model.week import span
from peakstaff.planning.plan import Plan
from peakstaff.reports.wording.measures import amount, goal_in_words
from peakstaff.reports.wording.notices import notes_among, warnings_among


def _likely_slips(target: Target, volume: float) -> Iterator[str]:
    """Keys that would be ordinary if they were turned round."""
    share, opening = amount(target.measure, target.value), f"This plans for {goal_in_words(target)}"
    if target.measure == "service_level" and target.value <= 0.3:
        fix = f"{100 * (1 - target.value):g}/{target.answer_within:g}"
        yield f"{opening}, so most wait longer. If only {share} may wait that long, write `target: {fix}` alone."
    if target.measure in ("customer_pod", "pod", "abandon") and target.value >= 0.5:
        wanted = f"{share} answered within {span(target.answer_within)}"
        fix = f"`target: {100 * target.value:g}/{target.answer_within:g}`"
        yield f"{opening}, which is not a service level. For {wanted}, write {fix} and remove `alpha`."
    if volume <= 0.5:
        yield f"`volume` cuts demand to {volume:.0%}; for growth by that much, write +{volume:.0%}."


def notes(plans: Sequence[Plan]) -> list[str]:
    volume = plans[0].volume
    changed = [f"Demand is multiplied by {volume:g}, in the plan and in the backtest."] if volume != 1 else []
    return [*notes_among(notice for plan in plans for notice in plan.notices), *changed]


def warnings(plans: Sequence[Plan]) -> list[str]:
    slips = dict.fromkeys(slip for plan in plans for slip in _likely_slips(plan.target, plan.volume))
    return [*slips, *warnings_among(notice for plan in plans for notice in plan.notices)]


def note_lines(plans: Sequence[Plan]) -> list[str]:
    return [*notes(plans), *(f"Warning: {text}" for text in warnings(plans))]
