"""Sentences about several queues or groups, merged so that each thing is said once."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from peakstaff.model.week import WEEKDAYS
from peakstaff.reports.wording.numbers import listed

# A number, share, time, date or weekday, with its unit of time if it has one.
_FIGURE = re.compile(rf"(?<![\w'])\d(?:[\d,.:-]*\d)?(?:%| (?:s|min|h)\b)?|\b(?:{'|'.join(WEEKDAYS)})\b")


def about(subject: str, sentence: str) -> str:
    """Put the name of a queue or group before a sentence, if it has a name."""
    return f"{subject}: {sentence}" if subject else sentence


def for_subject(subject: str, result: str) -> str:
    """Put the name of a queue or group after a result, as in `80% for sales`, if it has a name."""
    return f"{result} for {subject}" if subject else result


def _wording(sentence: str) -> str:
    """A sentence without its figures and plurals."""
    return re.sub(r"s\b", "", _FIGURE.sub("#", sentence))


def _differing_figures(sentences: Iterable[str]) -> list[list[str]]:
    """For each place at which sentences of the same wording differ, the figure that each has there."""
    places = zip(*map(_FIGURE.findall, sentences), strict=True)
    return [list(figures) for figures in places if len(set(figures)) > 1]


def _can_merge(subjects_of: Mapping[str, Sequence[str]], most_figures: float) -> bool:
    subjects = [subject for names in subjects_of.values() for subject in names]
    if not all(subjects) or len(set(subjects)) < len(subjects) or len(set(map(_wording, subjects_of))) > 1:
        return False
    return len(_FIGURE.findall(next(iter(subjects_of)))) <= most_figures and bool(_differing_figures(subjects_of))


def _merged(subjects_of: Mapping[str, Sequence[str]], everyone: Collection[str]) -> str:
    (sentence, subjects), *others = subjects_of.items()
    if not others:
        return sentence if "" in subjects or set(subjects) == set(everyone) else about(listed(subjects), sentence)
    figures = list(zip(*_differing_figures(subjects_of), strict=True))[1:]
    likewise = [
        f"{name} ({', '.join(its_figures)})"
        for (_, names), its_figures in zip(others, figures, strict=True)
        for name in names
    ]
    return f"{about(listed(subjects), sentence)} Likewise for {listed(likewise)}."


def said_once(
    sentences: Iterable[tuple[str, str]], everyone: Collection[str], *, most_figures: float = math.inf
) -> list[str]:
    """Merge pairs of a subject and a sentence. A sentence that is about everyone gets no names before it.

    Sentences that differ only in their figures, and have at most `most_figures` of them, become one:
    `sales: Only 12 gave up. Likewise for support (30).`
    """
    subjects_of: dict[str, list[str]] = {}
    for subject, sentence in dict.fromkeys(sentences):
        subjects_of.setdefault(sentence, []).append(subject)
    merges: list[dict[str, list[str]]] = []
    for sentence, subjects in subjects_of.items():
        merge = next((each for each in merges if _can_merge(each | {sentence: subjects}, most_figures)), None)
        if merge is None:
            merges.append({sentence: subjects})
        else:
            merge[sentence] = subjects
    return [_merged(merge, everyone) for merge in merges]
