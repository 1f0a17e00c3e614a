"""Files in which only some rows are arrivals, beside calls made, later events or legs, or other measures."""

import re
from collections import Counter

from peakstaff.reading.columns.roles import categories
from peakstaff.reading.files.table import Table
from peakstaff.reading.vocabulary import Quantity, quantity_of, says_forecast, squash, words

_INBOUND = "(in|ib|i|received)(call)?s?|(inbound|incoming|eingehend|entrant|inkomend).*"
_OUTBOUND = "(out|ob|o|dialled|dialed|dialer)(call)?s?|(outbound|outgoing|ausgehend|sortant|saliente|uitgaand).*"
_OF_DIRECTION = r"\b(dir|direction|richtung|sens|inbound|outbound|in out|i o|call type)\b"
_ARRIVING = "(call|contact|ticket)?(enter(ed)?queue|(en)?queued?|offered|arriv(al|ed)|created?|start(ed)?|new)"
_LEG = "(call )?(leg|segment|seq(uence)?)( (no|nr|num|number|index|id))?"


def _fitting(values: list[str], pattern: str) -> list[str]:
    return [value for value in values if re.fullmatch(pattern, squash(value))]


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
        headed = re.search(_OF_DIRECTION, " ".join(words(name)))
        if headed or inbound:
            others += _fitting(values, "internal(call)?s?")
        # Initials could stand for anything, unless the column has no others.
        if others and (headed or len(others[0]) > 3 or (inbound and (len(others[0]) > 1 or len(values) == 2))):
            rest = [value for value in values if value not in others]
            _ask(table, name, f"shows that some rows are {others[0]!r}", inbound or rest, values)


def ask_about_measures(table: Table) -> None:
    """A table of counts may have one row for those offered, another for those answered, and so on."""
    for name, values in categories(table).items():
        kinds = {value: quantity_of(value) for value in values if squash(value) != "service"}  # a common queue
        offered = [value for value, kind in kinds.items() if kind is Quantity.OFFERED]
        actual = [value for value in offered if not says_forecast(value)]
        others = set(kinds.values()) & {Quantity.HANDLED, Quantity.ABANDONED, Quantity.HANDLE, Quantity.TALK}
        if actual and None not in kinds.values() and (others or actual != offered):
            _ask(table, name, "shows that the rows measure different things", actual, values)


def ask_about_events(table: Table) -> None:
    """For a log in which no identifier joins the rows of one customer."""
    for name, values in categories(table).items():
        heading, arriving = " ".join(words(name)), _fitting(values, _ARRIVING)
        if len(values) < 2:
            continue
        is_leg = re.fullmatch(_LEG, heading) and values[0] in ("0", "1") and _is_commonest(table, name, values[0])
        if arriving and (re.search(r"\b(event|verb)\b", heading) or _fitting(values, "enterqueue")):
            _ask(table, name, "shows that a customer may have a row for each event", arriving, values)
        elif is_leg and heading != "segment":
            _ask(table, name, "shows that a call may have a row for each leg", values[:1], values)
        elif is_leg or (arriving and heading == "action"):  # as often, these are kinds of customer or of request
            table.warn("may_hold_events", column=name)


def warn_about_direction(table: Table) -> None:
    """Where the values are codes or flags, only the heading shows that the rows go different ways."""
    for name, values in categories(table).items():
        headed = re.fullmatch("(is|call)?(direction|outbound|inbound|outgoing|incoming)(flag|id|code)?", squash(name))
        if headed and 1 < len(values) <= 4 and _fitting(values, _INBOUND) != values:
            table.warn("may_hold_outbound", column=name)
