"""Notices in words."""

from collections.abc import Iterable

from peakstaff.model.notice import Notice, Rank
from peakstaff.reports.wording import of_experiments, of_files, of_forecasts, of_plans, of_replays, of_shifts
from peakstaff.reports.wording.template import filled

SENTENCES = {
    **of_experiments.SENTENCES,
    **of_files.SENTENCES,
    **of_forecasts.SENTENCES,
    **of_plans.SENTENCES,
    **of_replays.SENTENCES,
    **of_shifts.SENTENCES,
}


def sentence(notice: Notice) -> str:
    wording = SENTENCES[notice.kind]
    return filled(wording, notice.facts) if isinstance(wording, str) else wording(**notice.facts)


def notes_among(notices: Iterable[Notice]) -> list[str]:
    """The sentences of the notices that are not warnings, each once and the essential ones first."""
    ranked = sorted(notices, key=lambda notice: notice.rank.value)
    return list(dict.fromkeys(sentence(notice) for notice in ranked if notice.rank is not Rank.WARNING))


def warnings_among(notices: Iterable[Notice]) -> list[str]:
    return list(dict.fromkeys(sentence(notice) for notice in notices if notice.rank is Rank.WARNING))
