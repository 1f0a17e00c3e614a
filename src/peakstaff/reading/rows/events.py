"""A log with a row for each event, and the legs that they make."""

import pandas as pd

from peakstaff.model.week import HOUR, MINUTE
from peakstaff.reading.columns.declared import Declared
from peakstaff.reading.rows.calls import Kind

OF_CALLS = ("enter", "answer", "finish", "leave", "outgoing")


def _latest(events: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """For each event, the last of the `earlier` ones in its call. Both are in order of time."""
    found = pd.merge_asof(events[["time", "call"]], earlier.assign(at=earlier["time"]), on="time", by="call")
    return found.set_axis(events.index)


def _checked(stated: pd.Series, by_times: pd.Series) -> pd.Series:
    """The length that an event states, unless the times contradict it by more than rounding or a clock change."""
    apart = (stated - by_times).abs()
    return stated.where(by_times.isna() | (apart <= MINUTE) | ((apart - HOUR).abs() <= MINUTE), by_times)


def _exact_times(events: pd.DataFrame, enters: pd.DataFrame) -> pd.Series:
    """Of answers and exits, where times are only to the minute but the events state the wait."""
    entered = _latest(events, enters)["at"]
    return (entered + _checked(events["wait"], events["time"] - entered)).fillna(events["time"])


def _talks(answers: pd.DataFrame, finishes: pd.DataFrame, is_rounded: bool) -> pd.DataFrame:
    """Each answer with its first finish. Either may be absent, at the ends of the file."""
    # A transferred call may be answered again in the very second that its first talk finishes.
    before = finishes.assign(time=finishes["time"] - 0.001 * (not is_rounded) * (finishes["duration"] > 0))
    answered = _latest(before.sort_values("time", kind="stable"), answers).loc[finishes.index]
    finishes = finishes.assign(duration=_checked(finishes["duration"], finishes["time"] - answered["at"]))
    paired = finishes["duration"].groupby(answered["row"]).first()
    alone = finishes[answered["row"].isna() & ~finishes["call"].isin(answers["call"])].drop_duplicates("call")
    talks = pd.concat(
        [answers.assign(duration=answers["row"].map(paired)), alone.assign(start=alone["time"] - alone["duration"])]
    )
    return talks.assign(kind=Kind.AGENT, answer=talks["start"], end=talks["start"] + talks["duration"], queue=-1)


def legs_of_events(declared: Declared, rows: pd.DataFrame, is_rounded: bool) -> pd.DataFrame:
    """`rows` has `row`, `time`, `call`, `agent` and `queue` for those that can be read."""
    places = rows["row"].to_numpy()
    rows = rows.assign(wait=declared.seconds("wait")[places], duration=declared.seconds("duration")[places])
    rows = rows.assign(start=rows["time"]).sort_values("time", kind="stable")
    enters, answers, finishes, leaves, outgoing = (rows[declared.means(each)[rows["row"]]] for each in OF_CALLS)
    if is_rounded:
        answers, leaves = (events.assign(start=_exact_times(events, enters)) for events in (answers, leaves))
    legs = pd.concat(
        [
            enters.assign(kind=Kind.QUEUE, agent=-1),
            leaves.assign(kind=Kind.QUEUE, agent=-1, queue=-1, end=leaves["start"]),
            _talks(answers, finishes, is_rounded),
        ],
        ignore_index=True,
    )
    is_arrival = legs["call"].isin(enters["call"]) & ~legs["call"].isin(outgoing["call"])
    return legs.assign(kind=legs["kind"].where(is_arrival, Kind.OUTGOING))
