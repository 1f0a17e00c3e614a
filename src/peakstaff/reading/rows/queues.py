"""Keeping the rows of some queues, and noting how the queues of a file differ."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from peakstaff.errors import InputError, suggest
from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.week import HOUR
from peakstaff.reading.columns.parties import party_column
from peakstaff.reading.files.cells import codes_of
from peakstaff.reading.files.table import Table
from peakstaff.reading.values.comparing import equals

OTHER_QUEUE = "of another queue or group"
HOURS_OF_WEEK = 168
_GROUP = re.compile(r"(?i)\W*(skill|agent|staff)?\W*(group|team)s?(\W*name)?\W*")


class NoSuchQueue(InputError):
    """The file has no row of it."""


def of_other_queues(table: Table, codes: Ints, names: Sequence[str]) -> Flags:
    """`codes` are each row's place among the `names`, or -1."""
    rows = np.bincount(codes + 1, minlength=len(names) + 1).tolist()
    table.account.queue_rows = {name: count for name, count in zip(["", *names], rows, strict=True) if count}
    table.account.is_of_named_queues = True
    is_wanted = np.zeros(len(names) + 1, bool)
    unknown = []
    for value in table.options.queues:
        if not (same := equals(pa.array(names, pa.string()), value)).any():
            unknown.append(value)
        is_wanted[:-1] |= same
    if unknown:
        message = f"no row has the queue or group {unknown[0]!r}"
        if not is_wanted.any():
            raise NoSuchQueue(f"{table.path}: {message}; {suggest(unknown[0], names)}")
        table.warn("unknown_queue_values", values=unknown)
    for name in np.array(names, object)[is_wanted[:-1]]:
        table.account.queue_rows.pop(name, None)
    return ~is_wanted[codes]


def keep_queues(table: Table) -> None:
    if not table.options.queues:
        return
    name = party_column(table, "queue") or next(filter(_GROUP.fullmatch, table.names), None)
    if name is None:
        raise InputError(
            f"{table.path} has no column that names each row's queue or group: set `columns.queue`, "
            "or in a file of counts give each queue its own `columns.count`"
        )
    table.load([name])
    table.use("queue", name)
    codes, names = codes_of(table.column(name))
    table.drop(of_other_queues(table, codes, names.to_pylist()), OTHER_QUEUE)


def note_queue_work(table: Table, codes: Ints, names: Sequence[str], times: Floats | Ints, work: Floats) -> None:
    """`work` may be in any unit."""
    hours = (times // HOUR + 72).astype(np.int64) % HOURS_OF_WEEK  # 1970 began on a Thursday
    totals = np.bincount((codes + 1) * HOURS_OF_WEEK + hours, np.nan_to_num(work), (len(names) + 1) * HOURS_OF_WEEK)
    by_queue = zip(names, totals.reshape(-1, HOURS_OF_WEEK)[1:].astype(float), strict=True)
    table.account.queue_work = {name: own for name, own in by_queue if own.any()}
