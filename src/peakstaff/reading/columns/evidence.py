"""The roles that a column's values suggest or rule out, weighed with its heading, on a sample of the rows."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats
from peakstaff.model.history import Log
from peakstaff.model.week import DAY, HOUR
from peakstaff.reading.columns.roles import given_columns, numeric_columns
from peakstaff.reading.columns.times import read_time_since
from peakstaff.reading.files.table import MOST_BROKEN, Table
from peakstaff.reading.patterns import CLOCK, DATE, NUMBER
from peakstaff.reading.values.numbers import rough_numbers
from peakstaff.reading.vocabulary import COUNTS, Quantity, hints, quantity_of, rank, says_forecast, says_people

FEWEST_ROWS = 8  # for a pattern in them to mean anything
NEARLY_ALL = 0.9
EARLY = 10  # seconds by which an answer may precede the arrival, as the clocks of two machines differ
MOST_QUEUES = 200
MOST_NUMBERED_QUEUES = 40  # a column of more numbers than this is likelier to be the time in the queue


def is_sequence(values: Floats, times: Floats) -> bool:
    """Whether a column numbers its rows: it rises by one, or rises with the times and hardly ever repeats."""
    known = np.isfinite(values)
    distinct = np.unique(values[known])
    if len(distinct) < max(FEWEST_ROWS, known.sum() / 10):
        return False
    if len(distinct) > 0.95 * known.sum() and np.mean(np.diff(distinct) == 1) > NEARLY_ALL:
        return True
    steps = np.diff(values[known][np.lexsort((values[known], times[known]))])
    return bool(np.mean(steps >= 0) > 0.97)


def counts_rows(table: Table, name: str) -> bool:
    """Whether what could be a head count numbers the rows, perhaps anew for each team, and its heading allows that."""
    is_amount = name == "value" or says_people(name)  # the cells of a wide table come under `value`
    if is_amount or (rank(name, "servers") is not None and rank(name, "agent") is None):
        return False
    values = rough_numbers(table, name)
    values = values[np.isfinite(values)]
    if len(values) < FEWEST_ROWS:
        return len(values) > 3 and np.array_equal(values, np.arange(len(values)) + 1)
    rises = np.mean(np.diff(values) == 1) > 0.6 and np.all((np.diff(values) > 0) | (values[1:] == values.min()))
    return bool(rises or np.all(np.diff(np.sort(values)) == 1))


def may_name(table: Table, name: str, role: str) -> bool:
    """Whether the values could be those of an `agent` or a `queue`, each of which has many rows."""
    cells = table.samples[name]
    if table.holds(name, f"{CLOCK}|{DATE}|^(?i:y|n|yes|no|true|false)$"):
        return False
    if role == "agent":
        return len(set(cells)) <= max(0.7 * len(cells), 2 * FEWEST_ROWS)
    return len(set(cells)) <= (MOST_NUMBERED_QUEUES if table.holds(name, NUMBER) else MOST_QUEUES)


def agree(one: Floats | None, other: Floats, resolution: float = 1) -> bool:
    """Whether two lengths of time are the same in nearly all the rows that have both."""
    apart = np.abs(one - other) if one is not None else np.zeros(0)
    return bool(np.sum(apart <= max(resolution, 1)) > NEARLY_ALL * np.isfinite(apart).sum())


def steps_after_arrival(trial: Table, names: list[str], arrivals: Floats) -> dict[str, Floats]:
    """The columns whose times follow most arrivals, soon and by no fixed rule, with their delays. Earliest first."""
    steps = {}
    for name in names:
        with trial.dispensable("times_left_out", column=name):
            delays = read_time_since(trial, name, arrivals)
            known, soon = delays[np.isfinite(delays)], 6 * HOUR if trial.holds(name, r"^\d\d?:") else DAY
            is_varied = len(np.unique(known)) > 4 and len(known) >= max(FEWEST_ROWS, len(delays) / 2)
            if is_varied and np.mean(known < -EARLY) <= MOST_BROKEN and np.median(known) < soon:
                steps[name] = delays
    return {name: steps[name] for name in pd.DataFrame(steps).dropna().rank(axis=1).mean().sort_values().index}


def outcomes_by_service(trial: Table, names: list[str], log: Log) -> dict[str, dict[str, float]]:
    """Of the columns whose words tell who had no service: 1 for a word with none, 0 with a usual one, or else NaN."""
    seconds, meant = np.nan_to_num([] if log.durations is None else log.durations), {}
    if log.waits is not None and len(seconds):  # a duration that is all wait is no service
        seconds = np.where(np.abs(seconds - log.waits) <= 1, 0, seconds)
    if np.sum(seconds == 0) < FEWEST_ROWS / 2 or not seconds.any():
        return {}
    trial.load(names)
    for name in names:
        words = pd.DataFrame({"seconds": seconds, "none": seconds == 0}).groupby(trial.column(name).to_numpy())
        shares, rows = words["none"].mean(), words["none"].sum()
        usual = (shares < 0.5) & (words["seconds"].mean() > seconds[seconds > 0].mean() / 3)
        if rows[shares >= NEARLY_ALL].sum() >= 0.7 * rows.sum() and shares.min() < 0.5:
            meant[name] = dict(zip(shares.index, np.select([shares >= NEARLY_ALL, usual], [1, 0], np.nan), strict=True))
    return meant


def _adds_nothing(total: Floats, part: Floats, whole: Floats) -> bool:
    """Whether a total, such as of talk time, is clearly made up by the rest of the whole and not by this part."""
    total, part, whole = total[whole > 0], part[whole > 0], whole[whole > 0]
    if len(whole) < FEWEST_ROWS or total.sum() < 2 * whole.sum() or np.ptp(part / whole) * np.ptp(whole) == 0:
        return False
    (slope, level), errors = np.polyfit(part / whole, total / whole, 1, w=np.sqrt(whole), cov=True)
    return bool(slope + 2 * np.sqrt(errors[0, 0]) < -level / 2 and np.corrcoef(total, whole)[0, 1] > 0.6)


def _sums(values: dict[str, Floats]) -> Iterator[tuple[str, str, str]]:
    """Each count that is the sum of a larger and a smaller one. Calls that straddle intervals upset a few rows."""
    sums = {name: own.sum() for name, own in values.items() if np.count_nonzero(own) >= 4 and not (own % 1).any()}
    counts = sorted(
        (name for name in sums if quantity_of(name) in (None, Quantity.WAIT, *COUNTS)), key=lambda name: -sums[name]
    )
    headed = [name for name in counts if rank(name, "count") is not None or hints(name, "offered")]
    for whole in headed or [name for name in counts if quantity_of(name) in (None, Quantity.OFFERED)]:
        for larger, smaller in itertools.combinations([name for name in counts if name not in headed], 2):
            if np.abs(values[whole] - values[larger] - values[smaller]).sum() <= 0.1 * sums[smaller]:
                yield whole, larger, smaller


def find_split(table: Table) -> tuple[tuple[str, str, str] | None, bool]:
    """The columns that could be offered, answered and abandoned, and whether they surely are no two kinds of customer.

    The config makes that sure, or else the headings do, or a total time to which one part adds nothing.
    """
    counted, named, timed = (given_columns(table, role) or [] for role in ("count", "abandoned", "duration"))
    names = [name for name in (*counted, *named, *timed, *numeric_columns(table)) if not says_forecast(name)]
    trial, possible = table.trial(names)[0], None
    values = {name: np.nan_to_num(rough_numbers(trial, name)) for name in names}
    for whole, *parts in _sums(values):
        gave_up = [name for name in parts if name in named or hints(name, "abandoned")]
        served = [name for name in parts if name not in gave_up and hints(name, "answered")]
        if len(gave_up) > 1 or len(served) > 1 or (counted and not {whole, *parts} & {*counted}):
            continue
        answered, lost = parts[::-1] if parts[0] in gave_up or parts[1] in served else parts
        if gave_up or served or any(_adds_nothing(own, values[lost], values[whole]) for own in values.values()):
            return (whole, answered, lost), True
        if possible is None and values[lost].sum() < values[whole].sum() / 3:
            possible = whole, answered, lost
    return possible, False
