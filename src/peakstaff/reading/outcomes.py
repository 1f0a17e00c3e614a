"""Telling those who were served from those who gave up."""

import re

import numpy as np
import pyarrow as pa

from peakstaff.model.arrays import Flags, Floats
from peakstaff.reading.filters import NO, YES, equals
from peakstaff.reading.table import Table, per_distinct
from peakstaff.reading.vocabulary import squash

_SERVED = "served|serviced|answer(ed)?|agent|handled|completed?|connected|seen|attended"
_ABANDONED = "aban(d|don|doned)?|abn|hang(up)?|hung(up)?|reneged?|unanswered|notanswered|gaveup|lwbs|lost"


def _meaning(word: str, heading: str) -> float:
    """1 for abandoned, 0 for served, NaN if the word does not say."""
    if word in YES + NO:  # the answer to the heading, as under `Abandoned?`
        answer = _meaning(re.sub("^(is|was)", "", heading), "") if heading else np.nan
        return answer if word in YES else 1 - answer
    return 1 if re.fullmatch(_ABANDONED, word) else 0 if re.fullmatch(_SERVED, word) else np.nan


def read_abandoned(table: Table, name: str) -> Flags:
    outcomes = table.options.outcomes

    def meanings(cells: pa.Array) -> Floats:
        meant = np.array([_meaning(squash(cell), squash(name)) for cell in cells.to_pylist()], dtype=float)
        for meaning, values in enumerate((outcomes.served, outcomes.abandoned)):
            for value in [values] if isinstance(values, str) else values:
                meant[equals(cells, value)] = meaning
        return meant

    abandoned = per_distinct(table.columns[name], meanings)
    table.refuse(
        np.isnan(abandoned),
        name,
        "is not a known outcome: list it under `outcomes.served` or `outcomes.abandoned`, "
        "drop such rows with `filter.drop`, or set `columns.outcome` to none",
    )
    return abandoned == 1
