"""A log with a row for each leg of a call: whose call each is, what had it, and when."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.week import HOUR
from peakstaff.reading.columns.declared import Declared
from peakstaff.reading.files.cells import codes_of, extracted, last_filled
from peakstaff.reading.rows.calls import Kind

TOUCHING = 5  # seconds between one leg's end and the next one's start
FEWEST_LEGS = 3  # to tell a machine from a person


def _lengths(declared: Declared) -> tuple[Floats, Floats]:
    """How long each leg rang, and then lasted. The file may give their sum in place of either."""
    talk, wait, length = map(declared.seconds, ("duration", "wait", "length"))
    wait = np.where(np.isnan(wait), length - talk, wait)
    talk = np.where(np.isnan(talk), length - np.nan_to_num(wait) if "wait" in declared.roles else np.nan, talk)
    return np.nan_to_num(wait).clip(0), np.nan_to_num(talk).clip(0)


def _touching(declared: Declared, starts: Floats, lengths: Floats) -> Ints:
    """Legs are one call if they have the same caller and overlap or follow at once. A withheld number tells nothing."""
    roles = declared.layout.same_call
    line = pd.DataFrame({role: codes_of(declared.column(role))[0] for role in roles}).groupby(list(roles)).ngroup()
    legs = pd.DataFrame({"line": line, "start": starts, "end": starts + lengths}).sort_values(["line", "start"])
    busy_until = legs["end"].groupby(legs["line"]).cummax().groupby(legs["line"]).shift()
    goes_on = (legs["start"] <= busy_until + TOUCHING) & declared.fit({roles[0]: r".*\d.*"})[legs.index]
    return (~goes_on).cumsum().sort_index().to_numpy()


def _calls(declared: Declared, times: Floats, lengths: Floats, follows: Flags) -> Ints:
    """`times` are those of each leg's own row or, if it `follows`, of the last row above that has one."""
    runs, ids = np.cumsum(~follows, dtype=np.int64), codes_of(declared.column("id"))[0]
    if declared.layout.same_call and not follows.any():
        runs = _touching(declared, times, lengths)
    elif "caller" in declared.roles:  # so that the copies of a call in two exports are one
        callers, whole = codes_of(declared.column("caller"))[0], pd.Series(lengths).groupby(runs).transform("sum")
        keys = pd.DataFrame({"time": times, "caller": callers[last_filled(follows)], "length": whole})
        runs = keys.groupby(list(keys), dropna=False).ngroup().to_numpy()
    if (ids < 0).any():  # a leg that has lost its identifier takes that of its neighbours
        ids = np.where(ids < 0, pd.Series(ids).groupby(runs).transform("max"), ids)
    return np.where(ids >= 0, ids, ids.max() + 1 + runs)


def _hand_on(declared: Declared, legs: pd.DataFrame) -> None:
    """A leg that only leads to another waits, as in a queue, and that other leg is of its call."""
    pattern = declared.layout.handed_on
    ends = [extracted(declared.column(role), pattern, otherwise="") for role in ("agent", "caller")]
    links = codes_of(pa.chunked_array([*ends[0].chunks, *ends[1].chunks], pa.string()))[0].reshape(2, -1)
    giving, taking = (
        legs.assign(link=own)[(own >= 0) & legs["start"].notna()].sort_values("start")[["start", "link", "call", "row"]]
        for own in links
    )
    found = pd.merge_asof(taking, giving, on="start", by="link", direction="nearest", tolerance=float(HOUR)).dropna()
    legs.loc[found["row_x"], "call"] = found["call_y"].to_numpy(np.int64)
    legs.loc[found["row_y"].astype(np.int64), "kind"] = Kind.QUEUE


def _machines_among(legs: pd.DataFrame) -> pd.Series:
    """The legs that answer without ringing, where they pass calls on or the people do ring. They are in order."""
    goes_on, is_first = legs["call"].duplicated(keep="last"), ~legs["call"].duplicated()
    answered, is_instant = (legs["kind"] == Kind.AGENT) & legs["is_answered"], legs["wait"] <= 1
    do_people_ring = is_instant[answered & ~goes_on].mean() < 0.5
    seen = pd.DataFrame({"instant": is_instant, "goes_on": goes_on})[answered].groupby(legs["to"])
    is_machine = (seen["instant"].mean() > 0.9) & (seen.size() >= FEWEST_LEGS)
    is_machine &= do_people_ring | (seen["goes_on"].mean() > 0.5)
    leads_to_queue = is_first & goes_on & (legs["kind"].shift(-1) == Kind.QUEUE)
    is_rare_menu = answered & is_instant & leads_to_queue & do_people_ring
    return (legs["to"].isin(is_machine.index[is_machine]) & (legs["kind"] == Kind.AGENT)) | is_rare_menu


def _find_machines(declared: Declared, legs: pd.DataFrame) -> None:
    """A machine is a queue if callers give up in it, or if it stands between a menu and a person. Else it is a menu."""
    ordered = legs.assign(to=codes_of(declared.column("agent"))[0]).sort_values(["call", "start"], kind="stable")
    machine = _machines_among(ordered)
    after_menu = (machine | (ordered["kind"] == Kind.MENU)).groupby(ordered["call"]).shift(fill_value=False)
    before_person = (~machine & (ordered["kind"] == Kind.AGENT)).groupby(ordered["call"]).shift(-1, fill_value=False)
    given_up = ~ordered["is_answered"] & (ordered["talk"] > 0)
    is_queue = given_up.groupby(ordered["to"]).transform("any")
    is_queue |= (after_menu & before_person).groupby(ordered["to"]).transform("mean") > 0.5
    legs.loc[ordered.index[machine], "kind"] = np.where(is_queue[machine], Kind.QUEUE, Kind.MENU)


def _one_after_another(legs: pd.DataFrame, follows: Flags) -> None:
    """Legs without a time start when the last one ends. A telephone that a queue rings does so during the wait."""
    runs = np.cumsum(~follows)
    settled = legs["kind"].where((legs["kind"] != Kind.AGENT) | legs["is_answered"])
    is_polled = follows & (legs["kind"] == Kind.AGENT) & (settled.ffill().shift() == Kind.QUEUE)
    is_polled &= (legs["kind"] == Kind.QUEUE).groupby(runs).cummax()
    legs.loc[is_polled, "wait"] = 0.0
    lengths = legs["wait"] + legs["talk"]
    legs["start"] += lengths.groupby(runs).cumsum() - lengths


def _settle_directions(declared: Declared, legs: pd.DataFrame) -> Flags:
    """A call goes the way of its first leg. Returns the legs that an agent dialled."""
    first = legs.assign(caller=codes_of(declared.column("caller"))[0]).sort_values("start", kind="stable")
    callers = first["caller"].sort_index()
    first = first.groupby("call")[["kind", "caller"]].transform("first").sort_index()
    is_outgoing = first["kind"] == Kind.OUTGOING
    legs.loc[(legs["kind"] == Kind.OUTGOING) & ~is_outgoing & (callers == first["caller"]), "kind"] = Kind.AGENT
    dialled = (legs["kind"] == Kind.OUTGOING).to_numpy()
    legs.loc[is_outgoing, "kind"] = Kind.OUTGOING
    return dialled


def legs_of_rows(declared: Declared, times: Floats) -> tuple[pd.DataFrame, list[str]]:
    """One for each row of the table, even those that cannot be read; and the names of the queues."""
    layout, table = declared.layout, declared.table
    wait, talk = _lengths(declared)
    follows = table.blank(table.time) & layout.legs_follow
    times = times[last_filled(follows)]
    unanswered = declared.fit(layout.unanswered) & bool(layout.unanswered)
    kinds = {Kind.OUTGOING: "outgoing", Kind.QUEUE: "queue", Kind.AGENT: "agent answered missed"}
    legs = pd.DataFrame({"row": np.arange(len(table)), "start": times, "wait": wait, "talk": talk}).assign(
        call=_calls(declared, times, wait + talk, follows),
        kind=np.select([declared.means(*own.split()) for own in kinds.values()], list(kinds), Kind.MENU),
        is_answered=declared.means("answered") | ((talk > 0) & ~declared.means("missed") & ~unanswered),
    )
    if layout.handed_on:
        _hand_on(declared, legs)
    if layout.machines_answer:
        _find_machines(declared, legs)
    dialled = _settle_directions(declared, legs)
    _one_after_another(legs, follows)
    rang = (legs["kind"] == Kind.AGENT).to_numpy()
    people = pc.if_else(dialled, declared.column("caller"), pc.if_else(rang, declared.column("agent"), ""))
    queues = declared.taken("queue")
    if layout.machines_answer:
        queues = pc.if_else((legs["kind"] == Kind.QUEUE).to_numpy(), declared.column("agent"), queues)
    legs["agent"] = declared.agents(people)
    legs["queue"], names = declared.queues(queues)
    legs["answer"] = np.select(
        [dialled, rang & legs["is_answered"]], [legs["start"], legs["start"] + legs["wait"]], np.nan
    )
    legs["end"] = legs["start"] + legs["wait"] + legs["talk"]
    return legs, names
