"""The notes on what was read and assumed, and the warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from peakstaff.model.system import Target
from peakstaff.model.week import span
from peakstaff.planning.plan import Plan
from peakstaff.reports.wording.measures import amount, goal_in_words
from peakstaff.reports.wording.notices import notes_among, warnings_among


@dataclass(frozen=True)
class Remarks:
    notes: list[str]
    warnings: list[str]

    @property
    def lines(self) -> list[str]:
        return [*self.notes, *(f"Warning: {text}" for text in self.warnings)]


def likely_slips(target: Target, volume: float) -> Iterator[str]:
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


def of_volume(volume: float) -> list[str]:
    return [f"Demand is multiplied by {volume:g}, in the plan and in the backtest."] if volume != 1 else []


def remarks_on(plans: Sequence[Plan]) -> Remarks:
    notices = [notice for plan in plans for notice in plan.notices]
    slips = dict.fromkeys(slip for plan in plans for slip in likely_slips(plan.target, plan.volume))
    return Remarks([*notes_among(notices), *of_volume(plans[0].volume)], [*slips, *warnings_among(notices)])
