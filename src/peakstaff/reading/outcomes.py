"""Telling those who were served from those who gave up."""

import re

import numpy as np
import pyarrow as pa

from peakstaff.model.arrays import Flags, Floats
from peakstaff.reading.cells import per_distinct
from peakstaff.reading.filters import NO, YES, equals
from peakstaff.reading.questions import Answer
from peakstaff.reading.table import Table
from peakstaff.reading.vocabulary import squash

_SERVED = "served|serviced|answer(ed)?|agent|handled|completed?|connected|seen|attended"
_ABANDONED = (
    "aban(d|don|doned)?|abn|hang(up)?|hung(up)?|reneged?|unanswered|notanswered|noanswer|missed|gaveup|lwbs|lost"
)


def _meaning(word: str, heading: str) -> float:
    """1 for abandoned, 0 for served, NaN if the word does not say."""
    if word in YES + NO:  # the answer to the heading, as under `Abandoned?`
        answer = _meaning(re.sub("^(is|was)", "", heading), "") if heading else np.nan
        return answer if word in YES else 1 - answer
    return 1 if re.fullmatch(_ABANDONED, word) else 0 if re.fullmatch(_SERVED, word) else np.nan


def holds_outcomes(table: Table, name: str) -> bool:
    """Whether a column has nothing but words for served and for abandoned, and has both."""
    return {_meaning(squash(cell), "") for cell in set(table.samples[name])} == {0, 1}


def read_abandoned(table: Table, name: str) -> Flags:
    outcomes = table.options.outcomes
    heading = squash(re.sub(r"[(\[].*[)\]]", "", name))  # as in `Answered (Y/N)`

    def meanings(cells: pa.Array) -> Floats:
        meant = np.array([_meaning(squash(cell), heading) for cell in cells.to_pylist()], dtype=float)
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
