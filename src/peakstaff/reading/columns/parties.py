"""Who served each customer, and in which queue. Agents are only numbered: their names go no further than here."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Ints
from peakstaff.model.history import Log
from peakstaff.reading.columns.evidence import may_name
from peakstaff.reading.columns.roles import by_name, given_columns
from peakstaff.reading.files.cells import codes_of, matches
from peakstaff.reading.files.table import Table

_NOBODY = r"^(0|-1|[\[(<].*[\])>]|no[ _]?(server|agent|one|body)|unassigned|unknown|system|ivr|voice ?mail)$"


def number_agents(cells: pa.ChunkedArray) -> Ints:
    """In order of first appearance, with -1 for nobody."""
    codes, names = codes_of(pc.utf8_lower(cells))
    is_somebody = np.append(~matches(names, _NOBODY), False)
    return np.where(is_somebody, np.cumsum(is_somebody) - 1, -1)[codes]


def party_column(table: Table, role: str) -> str | None:
    """That of the `agent` or the `queue`. Of several, such as a name and a number, any will do."""
    if (names := given_columns(table, role)) is None:
        names = by_name(table, role, [name for name in table.spare() if may_name(table, name, role)])
    return names[0] if names else None


def with_parties(table: Table, log: Log) -> Log:
    if name := party_column(table, "agent"):
        table.use("agent", name)
        agents = number_agents(table.column(name))
        log = replace(log, agents=agents if log.abandoned is None else np.where(log.abandoned, -1, agents))
    if name := party_column(table, "queue"):
        table.use("queue", name)
        queues, names = codes_of(table.column(name))
        log = replace(log, queues=queues, queue_names=tuple(names.to_pylist()))
    return log
