"""Holding the parts of a reading against each other, whatever the file's layout."""

import math

import numpy as np
import pandas as pd

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.history import Log
from peakstaff.model.spells import AgentTime, Spells
from peakstaff.model.week import HOUR
from peakstaff.reading.columns.roles import numeric_columns
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import Answer
from peakstaff.reading.values.numbers import rough_numbers
from peakstaff.reading.vocabulary import rank

SLACK = 15  # seconds by which an agent's calls may overlap, as when the next rings during wrap-up
FEWEST_CLASHES = 10
# Shares of the work that is done while its agent is on an earlier call.
SUSPECT, NOTABLE, IMPOSSIBLE = 0.05, 0.15, 1 / 3
MOST_LOAD = 1.5  # work, as a multiple of the agents' time; a report's head counts are rough
_KEEP: Answer = {"overlaps": "keep"}
_NO_AGENTS: Answer = {"columns.agent": "none"}


def _overlaps(agents: Ints, starts: Floats, ends: Floats) -> Floats:
    """How much of each spell passes before the same agent's earlier ones are over. They are in order of start."""
    latest = pd.Series(ends).groupby(agents).cummax().groupby(agents).shift().to_numpy()
    return np.nan_to_num(np.minimum(latest, ends) - starts).clip(0)


def _clashes(spells: Spells, slack: float) -> int:
    return int(np.sum(_overlaps(spells.agents, spells.starts, spells.ends) > slack))


def _dealt_at_random(work: Spells) -> Spells:
    """The same spells, shared out afresh among the agents of each hour."""
    order = np.argsort(work.starts // HOUR + np.random.default_rng(0).random(len(work.starts)))
    return Spells(work.agents[order], work.starts, work.ends)


def _is_wait_to_blame(table: Table, log: Log, clashes: int, slack: float) -> bool:
    """Whether most of the clashes go when each wait is taken off its duration."""
    if log.agents is None or log.waits is None or log.durations is None or table.options.wait_included is not None:
        return False
    if not table.role("duration") or np.sum(log.durations < log.waits - 1) > 0.02 * len(log.times):
        return False
    return _clashes(Spells.of(log.agents, log.times + log.waits, log.times + log.durations), slack) < clashes / 4


def _check_one_call_at_a_time(table: Table, log: Log, work: Spells) -> None:
    """A routing system keeps an agent's calls apart, so durations that are too long clash less than chance would.

    Clashes at the rate of chance show instead that the agents are teams or shared logins, or that they chat.
    """
    slack, overlaps = SLACK + log.resolution, _overlaps(work.agents, work.starts, work.ends)
    clashes = int(np.sum(overlaps > slack))
    if clashes < max(FEWEST_CLASHES, 0.02 * len(overlaps)):
        return
    share = float(overlaps[overlaps > slack].sum() / np.sum(work.ends - work.starts))
    column = table.role("agent")
    text = f"going by '{column}', {clashes:,} calls begin while their agent is still on another."
    if _is_wait_to_blame(table, log, clashes, slack):
        text += f" Does '{table.role('duration')}' include the wait? Set `wait_included`"
        table.ask(text, [{"wait_included": True}, {"wait_included": False, **_KEEP}])
        return
    by_chance = _clashes(_dealt_at_random(work), slack)
    are_starts_known = log.waits is not None or not table.role("duration")
    if share > IMPOSSIBLE or (share > SUSPECT and are_starts_known and clashes < by_chance - 4 * math.sqrt(by_chance)):
        text += (
            " If the durations hold more than the agent's own work, such as the wait or the time after a transfer,"
            " correct `columns.duration`, `columns.answer`, `columns.end` or `duration_unit`."
            " If not, do agents serve several at once, or does the column not name one person?"
        )
        transfers = [each.facts["column"] for each in table.account.findings if each.kind == "transfer_not_used"]
        ends = [{"columns.end": [name, *table.account.columns["end"]]} for name in transfers]
        table.ask(text, [*ends, _KEEP, _NO_AGENTS])
    elif share > NOTABLE:
        table.warn("agents_overlap", column=column, calls=clashes, share=share)
    else:
        table.note("agents_overlap", column=column, calls=clashes, share=share)


def _check_logins(table: Table, work: Spells, logged_in: Spells) -> None:
    """Only the agents who log in are judged, as a queue's fixed members never do."""
    worked = np.sum((work.ends - work.starts)[np.isin(work.agents, logged_in.agents)])
    present = np.sum((logged_in.ends - logged_in.starts)[np.isin(logged_in.agents, work.agents)])
    if worked > MOST_LOAD * present + HOUR:
        text = f"its agents work for {worked / HOUR:,.0f} hours, but are logged in for {present / HOUR:,.0f}."
        table.ask(f"{text} Do they serve several at once, or is the log's record of them unsound?", [_KEEP, _NO_AGENTS])


def check_agents(table: Table, log: Log, agent_time: AgentTime) -> None:
    if table.options.overlaps or not table.options.needs_durations:
        return
    _check_one_call_at_a_time(table, log, agent_time.work)
    if agent_time.logged_in is not None:
        _check_logins(table, agent_time.work, agent_time.logged_in)


def check_head_counts(table: Table, work: Floats, slot: int) -> None:
    """`work` is the seconds of service in each row of counts. The file may say how many agents there were."""
    if table.options.overlaps or not table.options.needs_durations:
        return
    for name in [name for name in numeric_columns(table) if rank(name, "head count") is not None][:1]:
        heads = rough_numbers(table, name)
        known = np.isfinite(work) & (heads > 0)
        if (load := work[known].sum() / max(slot * heads[known].sum(), 1)) > MOST_LOAD:
            text = (
                f"going by '{table.role('duration')}', the work takes {load:.1f} times as long as the agents in "
                f"'{name}' had. Correct `columns.duration`, `duration_unit` or `durations`, "
                "unless they serve several at once"
            )
            as_totals: list[Answer] = [] if table.options.durations else [{"durations": "total"}]
            table.ask(text, [_KEEP, *as_totals])
