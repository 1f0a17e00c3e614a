"""Telling those who were served from those who gave up."""

import re

import numpy as np
import pyarrow as pa

from peakstaff.model.arrays import Flags, Floats
from peakstaff.reading.files.cells import per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import Answer
from peakstaff.reading.values.comparing import NO, YES, equals
from peakstaff.reading.vocabulary import rank, squash

_SERVED = "served|serviced|answer(ed)?|agent|handled|completed?|connected|seen|attended|admitted|discharged|angenommen"
_ABANDONED = (
    "aban(d|don.*)?|abn|hang(up)?|hung(up)?|reneged?|unanswered|notanswered|noanswer|missed|gaveup|lost|aufgelegt"
    "|lwbs|leftwithoutbeingseen"
)
_STAGES = "new|open|pending|onhold|hold|inprogress|waiting.*|assigned|reopened|solved|resolved|closed|done|todo"


def _heading(name: str) -> str:
    """The word that a yes or a no answers, as in `Answered (Y/N)` or `Is Missed Call`."""
    return re.sub("^(is|was)?(call)?|(call|flag)$", "", squash(re.sub(r"[(\[].*[)\]]", "", name)))


def _meaning(word: str, heading: str) -> float:
    """1 for abandoned, 0 for served, NaN if the word does not say."""
    if word in YES + NO:
        answer = _meaning(heading, "") if heading else np.nan
        return answer if word in YES else 1 - answer
    return 1 if re.fullmatch(_ABANDONED, word) else 0 if re.fullmatch(_SERVED, word) else np.nan


def holds_outcomes(table: Table, name: str) -> bool:
    """Whether a column has nothing but words for served and for abandoned, and has both."""
    return {_meaning(squash(cell), "") for cell in set(table.samples[name])} == {0, 1}


def holds_flags(table: Table, name: str) -> bool:
    """Whether it answers a heading such as `Abandoned` with yes and no."""
    return rank(name, "flag") is not None and set(map(squash, table.samples[name])) <= {*YES, *NO}


def holds_stages(table: Table, name: str) -> bool:
    """A ticket's status says how far the work has got, not whether the customer gave up."""
    return all(re.fullmatch(_STAGES, squash(cell)) for cell in set(table.samples[name]))


def read_abandoned(table: Table, name: str) -> Flags:
    outcomes = table.options.outcomes
    heading = _heading(name)
    empty = "no" if set(map(squash, table.samples[name])) <= set(YES) else ""  # a flag that is either set or empty

    def meanings(cells: pa.Array) -> Floats:
        meant = np.array([_meaning(squash(cell) or empty, heading) for cell in cells.to_pylist()], dtype=float)
        for meaning, values in enumerate((outcomes.served, outcomes.abandoned)):
            for value in [values] if isinstance(values, str) else values:
                meant[equals(cells, value)] = meaning
        return meant

    abandoned = per_distinct(table.column(name), meanings)
    unknown = np.isnan(abandoned)
    if unknown.any():
        words = table.column(name).filter(pa.array(unknown)).unique()[:12].to_pylist()
        problem = (
            "is not a known outcome: share such words between `outcomes.served` and `outcomes.abandoned`, "
            "or drop their rows with `filter.drop`"
        )
        answers: list[Answer] = [
            {"outcomes.served": [*outcomes.served, *words]},
            {"outcomes.abandoned": [*outcomes.abandoned, *words]},
            {"filter.drop": [*map(dict, table.options.filter.drop), {name: words}]},
            {"columns.outcome": "none"},
        ]
        table.ask_about(unknown, name, problem, answers)
    return abandoned == 1
