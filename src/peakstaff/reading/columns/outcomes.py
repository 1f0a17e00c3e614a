"""Telling those who were served from those who gave up."""

import re

import numpy as np
import pyarrow as pa

from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.history import Log
from peakstaff.reading.columns.evidence import outcomes_by_service
from peakstaff.reading.columns.log_times import with_times
from peakstaff.reading.columns.roles import MOST_CATEGORIES, by_name, categories, choose, given_columns
from peakstaff.reading.columns.time_columns import spare_times
from peakstaff.reading.files.cells import per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import Answer
from peakstaff.reading.values.comparing import NO, YES, equals
from peakstaff.reading.vocabulary import hints, plain_word, rank

_SERVED = "served|serviced|answer(ed)?|agent|handled|completed?|connected|seen|attended|admitted|discharged"
_ABANDONED = (
    "aban(d|don.*)?|abn|hang(up)?|hung(up)?|reneged?|unanswered|notanswered|noanswer|missed|gaveup|lost"
    "|lwbs|leftwithoutbeingseen"
)
_NO = (*NO, "not", "non")
_STAGES = "new|open|pending|onhold|hold|inprogress|waiting.*|assigned|reopened|solved|resolved|closed|done|todo"


def _heading(name: str) -> str:
    """The word that a yes or a no answers, as in `Answered (Y/N)` or `Is Missed Call`."""
    return re.sub("^(is|was)?(call)?|(call|flag)$", "", plain_word(re.sub(r"[(\[].*[)\]]", "", name)))


def _meaning(word: str, heading: str) -> float:
    """1 for abandoned, 0 for served, NaN if the word does not say."""
    word = word.removeprefix("call")
    if word in YES + _NO:
        answer = _meaning(heading, "") if heading else np.nan
        return answer if word in YES else 1 - answer
    return 1 if re.fullmatch(_ABANDONED, word) else 0 if re.fullmatch(_SERVED, word) else np.nan


def _holds_outcomes(table: Table, name: str) -> bool:
    """Whether a column has nothing but words for served and for abandoned, and has both."""
    cells = set(table.samples[name])
    return len(cells) <= MOST_CATEGORIES and {_meaning(plain_word(cell), "") for cell in cells} == {0, 1}


def _holds_flags(table: Table, name: str) -> bool:
    """Whether it answers a heading such as `Abandoned` with yes and no."""
    return rank(name, "flag") is not None and set(map(plain_word, table.samples[name])) <= {*YES, *_NO}


def _holds_stages(table: Table, name: str) -> bool:
    """A ticket's status says how far the work has got, not whether the customer gave up."""
    return all(re.fullmatch(_STAGES, plain_word(cell)) for cell in set(table.samples[name]))


def _trial(table: Table, log: Log, names: list[str]) -> tuple[Log, dict[str, dict[str, float]]]:
    """A sample of the log with its durations, and what those say of each column's words."""
    trial, rows = table.trial([])
    log = log.take(rows)
    with trial.dispensable("durations_left_out"):
        log = with_times(trial, log)
    return log, outcomes_by_service(trial, names, log)


def _unheaded_columns(table: Table, log: Log) -> list[str]:
    """Those of a few repeated words, one of which goes with no service. Any that says `abandoned` goes first."""
    worded = {name: own for name, own in categories(table, r"^[^\W\d]").items() if len(own) > 1}
    names = [name for name in worded if rank(name, "agent") is None and not hints(name, "no outcome")]
    log, meant = _trial(table, log, names) if names else (log, {})
    if log.abandoned is not None and log.durations is not None and log.abandoned[~(log.durations > 0)].all():
        return []  # the lack of an answer already tells
    telling = [name for name in meant if any(meant[name].get(word) == 1 for word in worded[name])]
    return [name for name in telling or names if any("abandon" in plain_word(word) for word in worded[name])] or telling


def _read_abandoned(table: Table, name: str, log: Log) -> Flags:
    outcomes = table.options.outcomes
    heading = _heading(name)
    learned: dict[str, float] = {}
    empty = "no" if set(map(plain_word, table.samples[name])) <= set(YES) else ""  # a flag that is either set or empty

    def meanings(cells: pa.Array) -> Floats:
        meant = np.array([_meaning(plain_word(cell) or empty, heading) for cell in cells.to_pylist()], dtype=float)
        meant = np.where(np.isnan(meant), [learned.get(cell, np.nan) for cell in cells.to_pylist()], meant)
        for meaning, values in enumerate((outcomes.served, outcomes.abandoned)):
            for value in [values] if isinstance(values, str) else values:
                meant[equals(cells, value)] = meaning
        return meant

    abandoned = per_distinct(table.column(name), meanings)
    if np.isnan(abandoned).any():  # of several words without service, some may be no calls at all, so those are asked
        by_service = _trial(table, log, [name])[1].get(name, {})
        unserved = [word for word, meaning in by_service.items() if meaning == 1]
        learned.update({word: meaning for word, meaning in by_service.items() if meaning == 0 or [word] == unserved})
        if len(unserved) == 1:
            table.note("outcome_without_service", column=name, word=unserved[0])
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
        if len(words) > 1:  # they may differ in meaning, and the rest are then asked about again
            answers[3:3] = [{f"outcomes.{key}": [*own, words[0]]} for key, own in vars(outcomes).items()]
        table.ask_about(unknown, name, problem, answers)
    return abandoned == 1


def _outcome_columns(table: Table) -> list[str]:
    stamps = spare_times(table)
    spare = [name for name in table.spare() if name not in stamps]
    named = by_name(table, "outcome", spare)
    if table.options.outcomes.served or table.options.outcomes.abandoned:
        return named
    worded = [name for name in spare if _holds_outcomes(table, name)]
    flags = [name for name in spare if _holds_flags(table, name)]
    plain = [name for name in named if name in worded] or flags[:1]
    return plain or [name for name in named if not _holds_stages(table, name)] or worded[:1]


def read_outcomes(table: Table, log: Log) -> Flags | None:
    """Who gave up. The log needs only its times."""
    if (names := given_columns(table, "outcome")) is None:
        names = _outcome_columns(table) or _unheaded_columns(table, log)[:1]
    name = choose(table, "outcome", names)
    if name is None:
        return None
    table.require_in_every_file(name)
    abandoned = _read_abandoned(table, name, log)
    table.release(name)
    return abandoned
