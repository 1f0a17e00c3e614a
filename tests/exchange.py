"""A made-up centre whose agents take one call at a time, and its calls as phone systems record them."""

import numpy as np
import pandas as pd

AGENTS = ("Ada", "Ben", "Cyd", "Dov", "Eve")
MENU = 9  # seconds
QUEUES = {"sales": 800, "support": 801}


def routed_calls(days=5, per_day=400, seed=1):
    """First come first served, from 08:00 to 17:00. Times are seconds since 1970, and `agent` is -1 for who gave up."""
    rng = np.random.default_rng(seed)
    midnights = pd.bdate_range("2024-05-13", periods=days).to_numpy("datetime64[s]").astype(int)
    starts = np.sort(np.repeat(midnights, per_day) + rng.integers(8 * 3600, 17 * 3600, days * per_day))
    free, rows = np.zeros(len(AGENTS), int), []
    for start in starts:
        agent, patience, talk = free.argmin(), 3 + int(rng.exponential(150)), 5 + int(rng.gamma(2, 130))
        wait = max(free[agent] - start, 0) + 2
        if wait <= patience:
            free[agent] = start + wait + talk
        rows.append((start, wait, talk, agent) if wait <= patience else (start, patience, 0, -1))
    calls = pd.DataFrame(rows, columns=["start", "wait", "talk", "agent"])
    return calls.assign(
        queue=rng.choice(list(QUEUES), len(calls)),
        served=calls["agent"] >= 0,
        answer=calls["start"] + calls["wait"],
        end=calls["start"] + calls["wait"] + calls["talk"],
    )


def stamp(seconds):
    return pd.to_datetime(seconds, unit="s")


def length(seconds):
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _events_of(number, call):
    member = f"PJSIP/{101 + call.agent}"
    yield call.start, "NONE", "DID", "5551000"
    yield call.start, "NONE", "ENTERQUEUE", "", f"555{number:04}", 1
    if not call.served:
        event, *before = [("ABANDON",), ("EXITWITHTIMEOUT",), ("EXITEMPTY",), ("EXITWITHKEY", 9)][number % 4]
        yield call.end, "NONE", event, *before, 1, 1, call.wait
        return
    yield call.answer, "PJSIP/199", "RINGNOANSWER", 2000
    yield call.answer, member, "CONNECT", call.wait, "1.1", 2
    ways = [
        ("COMPLETEAGENT",),
        ("COMPLETECALLER",),
        ("TRANSFER", 300, "internal"),
        ("BLINDTRANSFER", 300, "internal"),
        ("ATTENDEDTRANSFER", "BRIDGE", "b-1"),
        ("ATTENDEDTRANSFER", "LINK", "Local/a;1", "Local/a;2"),
    ]
    yield call.end, member, *ways[number % 6], call.wait, call.talk, 1


def queue_events(calls):
    """The rows of Asterisk's queue_log, in order of time."""
    rows = [
        (time, f"{call.start}.{number}", call.queue, *rest)
        for number, call in enumerate(calls.itertuples())
        for time, *rest in _events_of(number, call)
    ]
    return sorted(rows, key=lambda row: row[0])


def raw_log(rows):
    return "".join("|".join(map(str, row)) + "\n" for row in rows)


def queue_table(rows):
    names = ["time", "callid", "queuename", "agent", "event", "data1", "data2", "data3", "data4", "data5"]
    table = pd.DataFrame([dict(zip(names, map(str, row), strict=False)) for row in rows], columns=names)
    return table.assign(time=stamp(table["time"].astype(int)))


def detail_record(start, wait, talk, answered, **cells):
    """A row of Asterisk's Master.csv."""
    row = {"accountcode": "", "src": "5550000", "dst": "800", "dcontext": "from-trunk", "clid": '"A, B" <555>'}
    row |= {"channel": "", "dstchannel": "", "lastapp": "Dial", "lastdata": "", "start": stamp(start)}
    row |= {"answer": stamp(start + wait) if answered else "", "end": stamp(start + wait + talk)}
    row |= {"duration": wait + talk, "billsec": talk, "disposition": "ANSWERED" if answered else "NO ANSWER"}
    return row | {"amaflags": "DOCUMENTATION", "uniqueid": "", "userfield": ""} | cells


def detail_records(calls, through_local=False):
    """Every call also rings a telephone that nobody answers. FreePBX reaches each agent through a Local channel."""
    rows = []
    for number, call in enumerate(calls.itertuples()):
        own = {"channel": f"SIP/trunk-{number:08x}", "uniqueid": f"{call.start}.{number}"}
        own |= {"lastapp": "Queue", "lastdata": f"{call.queue},t"}
        rows.append(detail_record(call.start, call.wait, 0, False, **own, dstchannel=f"SIP/199-{number:08x}"))
        phone, local = f"SIP/{101 + call.agent}-{number:08x}", f"Local/{101 + call.agent}@from-queue-{number:08x}"
        if call.served and through_local:
            rows.append(detail_record(call.start, 0, call.wait + call.talk, True, **own, dstchannel=f"{local};1"))
            inner = {"channel": f"{local};2", "uniqueid": f"{call.start}.9{number}", "dcontext": "from-internal"}
            rows.append(detail_record(call.answer - 2, 2, call.talk, True, **inner, dstchannel=phone))
        elif call.served:
            rows.append(detail_record(call.start, call.wait, call.talk, True, **own, dstchannel=phone))
    return pd.DataFrame(rows)


def report_legs(calls, menu="IVR Main (700)", queue="Q {} ({})"):
    """3CX's call report, with the time of every leg. Calls spend `MENU` seconds in a menu before they queue."""
    rows = []
    for number, call in enumerate(calls.itertuples()):
        status = "Answered" if call.served else "Unanswered"
        legs = [
            (call.start - MENU, menu, "Answered", 0, MENU),
            (call.start, queue.format(call.queue, QUEUES[call.queue]), status, 0, call.wait),
            (call.answer - 2, f"{AGENTS[call.agent]} ({101 + call.agent})", "Answered", 2, call.talk),
        ]
        rows += [
            (stamp(time), f"c-{number}", f"555{number:04}", to, outcome, length(ring), length(talk))
            for time, to, outcome, ring, talk in legs[: 2 + call.served]
        ]
    return pd.DataFrame(
        rows, columns=["Call Time", "Call ID", "Caller ID", "Destination", "Status", "Ringing", "Talking"]
    )


def first_legs_timed(legs):
    return legs.assign(**{"Call Time": legs["Call Time"].mask(legs.duplicated("Call ID"))}).drop(columns="Call ID")
