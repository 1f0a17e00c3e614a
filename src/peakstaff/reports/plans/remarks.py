"""The notes on what was read and assumed, and the warnings."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from peakstaff.model.notice import Notice, Rank, detail, warning
from peakstaff.planning.plan import Plan
from peakstaff.reports.wording.notices import sentence
from peakstaff.reports.wording.subjects import said_once


@dataclass(frozen=True)
class Remarks:
    notes: list[str]
    warnings: list[str]

    @classmethod
    def of(cls, notices: Sequence[tuple[str, Notice]], queues: Collection[str]) -> "Remarks":
        """Put notices into words, the essential ones first. Each comes with its queue or group, or with "" for all."""
        ranked = sorted(notices, key=lambda each: each[1].rank.value)
        notes = [(subject, sentence(notice)) for subject, notice in ranked if notice.rank is not Rank.WARNING]
        warnings = [(subject, sentence(notice)) for subject, notice in ranked if notice.rank is Rank.WARNING]
        return cls(said_once(notes, queues, most_figures=1), said_once(warnings, queues))

    @property
    def lines(self) -> list[str]:
        return [*self.notes, *(f"Warning: {text}" for text in self.warnings)]


def _likely_slips(plan: Plan) -> Iterator[tuple[str, Notice]]:
    """Warn of keys whose values would be ordinary if they were turned round."""
    for name, queue in plan.queues.items():
        target = queue.target
        if target.measure == "service_level" and target.value <= 0.3:
            yield name, warning("low service level", target=target)
        if target.measure in ("customer_pod", "pod", "abandon") and target.value >= 0.5:
            yield name, warning("high share of misses", target=target)
    if plan.volume <= 0.5:
        yield "", warning("low volume", volume=plan.volume)


def remarks_on(plans: Sequence[Plan]) -> Remarks:
    first = plans[0]
    notices = [slip for plan in plans for slip in _likely_slips(plan)]
    notices += [notice for plan in plans for notice in plan.notices]
    if first.volume != 1:
        notices.append(("", detail("volume", volume=first.volume)))
    return Remarks.of(notices, first.queues)
