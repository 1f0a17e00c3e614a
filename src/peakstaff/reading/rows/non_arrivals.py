"""Files in which only some rows are arrivals, beside calls made, later events or legs, or other measures."""

import re
from collections import Counter

import pyarrow as pa
import pyarrow.compute as pc

from peakstaff.reading.columns.roles import categories
from peakstaff.reading.files.table import Table
from peakstaff.reading.vocabulary import COUNTS, Quantity, plain_word, quantity_of, rank, says_forecast, squash, words

_INBOUND = "(call)?(in|ib|i|received|offered)(call)?s?|.*(inbound|incoming).*|entrant"
_OUTBOUND = "(call)?(out|ob|o|dialled|dialed|dialer)(call)?s?|.*(outbound|outgoing).*"
_INBOUND_CALL = "(inbound|incoming)calls?|calls?(inbound|incoming)"
_OF_DIRECTION = r"\b(dir|direction|inbound|outbound|in out|i o|call type)\b"
_OF_WORK = r"\b(operation|activity|action|task)\b"
_ARRIVING = "(call|contact|ticket)?(enter(ed)?queue|(en)?queued?|offered|arriv(al|ed)|created?|start(ed)?|new)"
_LEG = "(call )?(leg|segment|seq(uence)?)( (no|nr|num|number|index|id))?"


def _fitting(values: list[str], pattern: str) -> list[str]:
    return [value for value in values if re.fullmatch(pattern, plain_word(value))]


def _is_commonest(table: Table, name: str, value: str) -> bool:
    return Counter(table.samples[name]).most_common(1)[0][0] == value


def _ask(table: Table, name: str, text: str, likely: list[str], every: list[str]) -> None:
    table.explained.add(name)
    answers = [{f"filter.keep.{name}": kept} for kept in (likely, every) if kept]
    table.ask(f"'{name}' {text}. Which count as arrivals? Set `filter`", answers)


def ask_about_direction(table: Table) -> None:
    """Calls that the centre made itself are not arrivals, though its planner may want to staff for them."""
    for name, values in categories(table).items():
        inbound, others = _fitting(values, _INBOUND), _fitting(values, _OUTBOUND)
        heading = " ".join(words(name))
        headed = re.search(_OF_DIRECTION, heading)
        if headed or inbound:
            others += _fitting(values, "internal(call)?s?")
        outcomes = [value for value in values if value not in inbound + others and quantity_of(value) in COUNTS]
        if _fitting(values, _INBOUND_CALL) or (_fitting(values, ".*inbound.*") and re.search(_OF_WORK, heading)):
            others += [value for value in values if value not in inbound + outcomes]
        # Initials could stand for anything, unless the column has no others.
        if (
            others
            and rank(name, "agent") is None
            and (headed or len(others[0]) > 3 or (inbound and (len(others[0]) > 1 or len(values) == 2)))
        ):
            rest = [value for value in values if value not in others]
            _ask(
                table, name, f"shows that some rows are {others[0]!r}", inbound + outcomes if inbound else rest, values
            )


def ask_about_measures(table: Table) -> None:
    """A table of counts may have one row for those offered, another for those answered, and so on."""
    for name, values in categories(table).items():
        kinds = {value: quantity_of(value) for value in values if squash(value) != "service"}  # a common queue
        offered = [value for value, kind in kinds.items() if kind is Quantity.OFFERED]
        actual = [value for value in offered if not says_forecast(value)]
        others = set(kinds.values()) & {Quantity.HANDLED, Quantity.ABANDONED, Quantity.HANDLE, Quantity.TALK}
        if actual and None not in kinds.values() and (others or actual != offered):
            _ask(table, name, "shows that the rows measure different things", actual, values)


def _holds_events(name: str, values: list[str]) -> bool:
    is_headed = re.search(r"\b(event|verb)\b", " ".join(words(name)))
    return bool(_fitting(values, _ARRIVING if is_headed else "enterqueue"))


def ask_about_events(table: Table) -> None:
    """For a log in which no identifier joins the rows of one customer."""
    for name, values in categories(table).items():
        heading, arriving = " ".join(words(name)), _fitting(values, _ARRIVING)
        if len(values) < 2:
            continue
        is_leg = re.fullmatch(_LEG, heading) and values[0] in ("0", "1") and _is_commonest(table, name, values[0])
        if _holds_events(name, values):
            _ask(table, name, "shows that a customer may have a row for each event", arriving, values)
        elif is_leg and heading != "segment":
            _ask(table, name, "shows that a call may have a row for each leg", values[:1], values)
        elif is_leg or (arriving and heading == "action"):  # as often, these are kinds of customer or of request
            table.warn("may_hold_events", column=name)


def ask_about_other_records(table: Table, customers: int) -> None:
    """For a log of events that have been merged by their identifier. Those of logins, say, have no arriving event."""
    for name, values in categories(table).items():
        arriving = _fitting(values, _ARRIVING)
        if _holds_events(name, values):
            arrivals = pc.sum(pc.is_in(table.column(name), pa.array(arriving))).as_py()
            if arrivals < 0.95 * customers:
                _ask(table, name, "shows that some events belong to no arrival", arriving, values)


def warn_about_direction(table: Table) -> None:
    """Where the values are codes or flags, only the heading shows that the rows go different ways."""
    for name, values in categories(table).items():
        headed = re.fullmatch("(is|call)?(direction|outbound|inbound|outgoing|incoming)(flag|id|code)?", squash(name))
        if headed and 1 < len(values) <= 4 and _fitting(values, _INBOUND) != values:
            table.warn("may_hold_outbound", column=name)
