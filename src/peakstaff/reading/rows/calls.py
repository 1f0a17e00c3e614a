"""From the legs of calls to arrivals, and to the agents' work.

A frame of legs has these columns. Events are made into legs too.

- `row`: its place in the table
- `call`: a number that a call's legs share
- `kind`: a `Kind`
- `start`, `answer`, `end`: times, NaN for what did not happen or is unknown
- `agent`, `queue`: numbers, or -1
"""

from enum import IntEnum

import numpy as np
import pandas as pd

from peakstaff.model.spells import Spells


class Kind(IntEnum):
    """Legs that start together are taken in this order."""

    OUTGOING = 0  # any leg of a call that is no arrival
    MENU = 1  # a machine had the call, and it did not yet wait for anyone
    QUEUE = 2
    AGENT = 3  # it rang for a person, who may have answered


def _in_order(legs: pd.DataFrame) -> pd.DataFrame:
    return legs.iloc[np.lexsort((legs["kind"], legs["start"], legs["call"]))].reset_index(drop=True)


def with_work(legs: pd.DataFrame) -> pd.DataFrame:
    """Adds `working`, when the agent took up the leg. Where two legs record the same talk, it counts once."""
    legs = _in_order(legs)
    talks = legs[legs["answer"].notna()].sort_values("answer", kind="stable")
    own = [talks["call"], talks["agent"]]
    covered = talks["end"].groupby(own).cummax().groupby(own).shift()
    return legs.assign(working=np.fmax(talks["answer"], np.minimum(covered, talks["end"])))


def work_in(legs: pd.DataFrame) -> Spells:
    worked = legs[legs["end"] > legs["working"]]
    return Spells.of(worked["agent"].to_numpy(), worked["working"].to_numpy(), worked["end"].to_numpy())


def with_visits(legs: pd.DataFrame) -> pd.DataFrame:
    """The legs of incoming calls, with a number for each `visit`.

    A call that joins a queue after it has been served arrives anew. One that overflows into another queue does not.
    """
    legs = legs[legs["kind"] != Kind.OUTGOING]
    calls = legs["call"]
    served_at = legs["answer"].where(~(legs["end"] <= legs["answer"] + 1)).groupby(calls).shift().groupby(calls).ffill()
    rejoins = (legs["queue"] >= 0) & (legs["start"] > served_at)
    rejoins &= ~pd.DataFrame({"call": calls, "served_at": served_at, "rejoins": rejoins}).duplicated()
    return legs.assign(visit=((calls != calls.shift()) | rejoins).cumsum())


def arrivals_in(legs: pd.DataFrame) -> pd.DataFrame:
    """A row for each visit that reached a queue or a person, by its number. `row` is that of the leg that first did.

    Its duration is the talk of all who ever answer a call first, so a transfer beyond the team ends the work.
    """
    waiting = legs[legs["kind"] != Kind.MENU]
    visits = waiting.groupby("visit").agg(row=("row", "first"), offered=("start", "first"), left=("end", "max"))
    answered = waiting[waiting["answer"].notna()].sort_values("answer", kind="stable")
    first = answered.drop_duplicates("visit").set_index("visit").reindex(visits.index)
    by_team = answered[answered["agent"].isin(first["agent"])]
    talk = (by_team["end"] - by_team["working"]).groupby(by_team["visit"]).sum()
    queues = waiting[waiting["queue"] >= 0].groupby("visit")["queue"].first()
    return visits[["row"]].assign(
        time=legs.groupby("visit")["start"].first(),
        wait=(first["answer"].fillna(visits["left"]) - visits["offered"]).clip(lower=0),
        duration=talk.where(talk > 0),
        abandoned=first["answer"].isna() & visits["left"].notna(),
        agent=first["agent"].fillna(-1).astype(np.int64),
        queue=queues.reindex(visits.index, fill_value=-1),
    )
