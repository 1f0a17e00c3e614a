"""Which columns count the arrivals, if any does. A heading is believed only where the values agree."""

import itertools
import re

import numpy as np

from peakstaff.errors import InputError
from peakstaff.model.arrays import Floats
from peakstaff.model.week import HOUR, MINUTE, span
from peakstaff.reading.columns.evidence import find_split, is_sequence
from peakstaff.reading.columns.roles import by_name, given_columns, numeric_columns
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import either
from peakstaff.reading.values.numbers import read_numbers, rough_numbers
from peakstaff.reading.vocabulary import (
    COUNTS,
    Quantity,
    hints,
    plain_word,
    quantity_of,
    rank,
    says_forecast,
    says_label,
    says_total,
    squash,
)

_ONE_CUSTOMER = r"(?i)^(call|contact|arrival|chat|ticket|visit|visitor|patient|customer|order)\W*$"


def resolution_of(times: Floats) -> float:
    """What the times were rounded to: up to an hour, or 0 if they have fractions of a second."""
    if (times % 1).any():
        return 0
    step = int(np.gcd.reduce(np.append(times.astype(np.int64), HOUR)))
    return step if step >= MINUTE else 1


def measured(table: Table, name: str) -> Quantity | None:
    """What a column measures: as its values have shown, or else as its heading says."""
    return table.quantities.get(name) or quantity_of(name)


def headed(table: Table, quantity: Quantity) -> list[str]:
    return [name for name in numeric_columns(table) if measured(table, name) is quantity]


def _actual(table: Table, quantity: Quantity) -> list[str]:
    return [name for name in headed(table, quantity) if not says_forecast(name)]


def offered_columns(table: Table, *, forecast: bool) -> list[str]:
    """Those headed as all who came. Of actual and forecast ones, only the wanted kind if there are both."""
    offered = headed(table, Quantity.OFFERED)
    offered += [name for name in numeric_columns(table) if says_forecast(name) and quantity_of(name) is None]
    wanted = [name for name in offered if says_forecast(name) == forecast]
    if not wanted and not forecast and _actual(table, Quantity.HANDLED):
        return []
    wanted = wanted or offered
    usual = [name for name in wanted if name in table.quantities] or by_name(table, "count", wanted) or wanted
    return [name for name in usual if "offered" in plain_word(name)] or usual


def _is_grid(times: Floats) -> bool:
    """Whether the rows are spaced like intervals, with one row each."""
    distinct = np.unique(times)
    steps = np.diff(distinct)
    return bool(len(steps) and len(distinct) > 0.95 * len(times) and (steps == steps.min()).mean() > 0.6)


def _looks_like_log(table: Table, times: Floats) -> bool:
    """Counts have about as many rows at one time as at another, and words to say which queue each is of."""
    often = np.unique(times, return_counts=True)[1]
    return bool(often.max() > 2 and (often.max() > 2 * np.median(often) or not table.spare(r"^[^\W\d]")))


def _unnamed_counts(table: Table, times: Floats) -> list[str]:
    """The numeric columns that could be counts, though no heading says so."""
    unknown = [name for name in numeric_columns(table) if measured(table, name) is None and table.units[name] is None]
    return [name for name in unknown if not says_label(name) and not is_sequence(rough_numbers(table, name), times)]


def _ask(table: Table, text: str, choices: list[str | list[str]]) -> list[str]:
    table.ask(f"{text}: set `columns.count`", either("columns.count", *choices))
    first = choices[0]
    return first if isinstance(first, list) else [] if first == "none" else [first]


def _one_of(table: Table, candidates: list[str], or_log: bool = False) -> list[str]:
    """A column that is the sum of the others is the answer. Otherwise ask, and offer their sum."""
    if len(candidates) == 1 and not or_log:
        return candidates
    values = {name: np.nan_to_num(rough_numbers(table, name)) for name in candidates}
    everything = np.sum(list(values.values()), axis=0)
    for name, own in values.items():
        if (len(candidates) > 2 or says_total(name)) and own.any() and np.mean(2 * own == everything) > 0.98:
            table.explained.update(candidates)
            return [name]
    take_turns = np.mean(np.count_nonzero(list(values.values()), axis=0) > 1) < 0.1
    sums: list[str | list[str]] = [candidates] if len(candidates) > 1 else []
    choices = [*sums, *candidates] if take_turns else [*candidates, *sums]
    text = f"the arrivals could be in {', '.join(map(repr, candidates))}" + (", or in their sum" if sums else "")
    if or_log:
        return _ask(table, f"{text}, or each row could be one arrival", [*choices, "none"])
    return _ask(table, text, choices)


def _with_successors(table: Table, name: str, times: Floats) -> list[str]:
    """A count that stops where another column starts has probably been renamed."""
    empty = table.blank(name)
    if empty.mean() < 0.02:
        return [name]
    others = [other for other in (*_unnamed_counts(table, times), *headed(table, Quantity.OFFERED)) if other != name]
    successors = [other for other in others if np.mean(table.blank(other) != empty) > 0.9 and not says_forecast(other)]
    return _one_of(table, [name, *successors])


def _by_outcome(table: Table) -> list[str]:
    """Those who were served and those who gave up, where the file has no column for all."""
    handled, abandoned = _actual(table, Quantity.HANDLED), _actual(table, Quantity.ABANDONED)
    abandoned = given_columns(table, "abandoned") or abandoned
    if len(handled) > 1 or len(abandoned) > 1:
        text = f"the arrivals may be a sum of some of {', '.join(map(repr, handled + abandoned))}"
        return _ask(table, text, [[handled[0], *abandoned[:1]], handled + abandoned, *handled])
    if not abandoned:
        table.warn("counts_served_only", column=handled[0])
    return handled + abandoned


def _is_count(table: Table, name: str, times: Floats, on_grid: bool) -> bool:
    """Not if it numbers the rows or names the customers, or holds a 1 for every arrival in a log."""
    values = rough_numbers(table, name)
    named_as_number = "#" in name or re.search(r"(?i)\b(no|nr|id)\b", name) or rank(name, "id") is not None
    if (named_as_number or not on_grid) and is_sequence(values, times):
        table.note("numbers_the_rows", column=name)
        return False
    if on_grid:
        return True
    known, is_fine = values[np.isfinite(values)], resolution_of(times) < 5 * MINUTE
    if len(known) and re.search(_ONE_CUSTOMER, name):
        is_serial = known.min() >= 1000 or (is_fine and len(np.unique(known)) == len(known))
    else:
        is_serial = is_fine and len(known) > 0 and known.min() >= 10_000
    if is_serial:
        table.note("names_the_customers", column=name)
        return False
    if np.all(values == 1) and (is_fine or len(np.unique(times)) < len(times)):
        table.explained.add(name)
        return False
    return True


def _fewer_than_served(table: Table, name: str) -> bool:
    """Then it is some other thing that came in, such as `Voicemails Received`."""
    served = [np.nansum(rough_numbers(table, other)) for other in _actual(table, Quantity.HANDLED)]
    return bool(np.nansum(rough_numbers(table, name)) < 0.9 * max(served, default=0))


def _is_amount(table: Table, name: str) -> bool:
    """Fractions, under a heading that only hints at a count, may as well be a total of seconds."""
    return rank(name, "count") is None and bool(np.mean(rough_numbers(table, name) % 1 > 0) > 0.5)


def _without_outbound(table: Table, name: str) -> str:
    """A count that equals those who came in plus those who went out gives way to the first."""
    for inward, outward in itertools.product(headed(table, Quantity.OFFERED), headed(table, Quantity.OUTBOUND)):
        whole, came, went = (np.nan_to_num(rough_numbers(table, each)) for each in (name, inward, outward))
        if inward != name and went.any() and np.mean(whole == came + went) > 0.98:
            table.note("count_includes_outbound", column=name, outward=outward, inward=inward)
            table.explained.add(name)
            return inward
    return name


def _settle_split(table: Table) -> None:
    """Take a sum and its two parts as offered, answered and abandoned. If unsure, ask, unless the sum is headed."""
    names, is_sure = find_split(table)
    if names is None or tuple(map(quantity_of, names)) == COUNTS:
        return
    if is_sure:
        table.quantities.update(zip(names, COUNTS, strict=True))
        table.note("counts_add_up", offered=names[0], answered=names[1], abandoned=names[2])
    elif not says_total(names[0]) and rank(names[0], "count") is None:
        table.quantities[names[0]] = Quantity.OFFERED
        if table.options.columns.abandoned is None:
            text = "'{}' is the sum of '{}' and '{}'. Does the last count those who gave up?".format(*names)
            table.ask(f"{text} Set `columns.abandoned`", either("columns.abandoned", names[2], "none"))


def find_counts(table: Table, times: Floats | None) -> list[str]:
    """The columns whose sum is the arrivals; none for a log. A forecast, which is never a log, has no `times`."""
    given = given_columns(table, "count")
    if given and times is not None:
        _settle_split(table)
    if given is not None:
        return given
    is_forecast = times is None
    times = np.arange(len(table), dtype=float) if times is None else times
    resolution = HOUR if is_forecast else resolution_of(times)
    on_grid = resolution >= MINUTE and _is_grid(times)
    if not is_forecast and (on_grid or resolution >= 5 * MINUTE):
        _settle_split(table)
    offered = [name for name in offered_columns(table, forecast=is_forecast) if _is_count(table, name, times, on_grid)]
    offered = [name for name in offered if rank(name, "count") is not None or not _fewer_than_served(table, name)]
    if resolution < MINUTE:  # so irregular that only a heading of the plainest kind can make it a file of counts
        offered = [name for name in offered if rank(name, "count") is not None]
    if offered and resolution < MINUTE and not _is_grid(np.unique(times)):
        text = f"'{offered[0]}' is headed as a count, but the times are not intervals; if each row is one arrival"
        return _ask(table, text, ["none"])
    if offered and MINUTE <= resolution < 5 * MINUTE and _looks_like_log(table, times) and not table.options.repeats:
        text = f"'{offered[0]}' is headed as a count, but the times look like a log's; if each row is one arrival"
        return _ask(table, text, ["none", *offered])
    if offered and not is_forecast and all(_is_amount(table, name) for name in offered):
        offered = [name for name in _unnamed_counts(table, times) if not _is_amount(table, name)] + offered
    if len(offered) == 1:
        return _with_successors(table, _without_outbound(table, offered[0]), times)
    if offered:
        return _one_of(table, offered)
    if resolution < MINUTE:
        return []
    if any(np.nanmax(rough_numbers(table, name)) > 1 for name in _actual(table, Quantity.HANDLED)):
        return _by_outcome(table)
    candidates = _unnamed_counts(table, times)
    if on_grid and not candidates and len(numeric_columns(table)) == 1:
        candidates = numeric_columns(table)
    if candidates and (on_grid or resolution >= 5 * MINUTE):
        if on_grid or list(map(squash, candidates)) == ["value"]:
            return _one_of(table, candidates)
        if not _looks_like_log(table, times):
            return _one_of(table, candidates, or_log=True)
        text = f"each row could be one arrival, or hold a count in one of {', '.join(map(repr, candidates))}"
        return _ask(table, text, ["none", *candidates])
    if on_grid and not is_forecast:
        text = f"it has a row every {span(resolution)}, like counts, but nothing to count; if each row is one arrival"
        return _ask(table, text, ["none", *numeric_columns(table)])
    return []


def read_volumes(table: Table, names: list[str], *, forecast: bool) -> Floats:
    """The sum of the columns. It is NaN where all of them are empty, which a forecast's may not be."""
    table.use("count", *names)
    table.require_in_every_file(*names)
    parts = np.array([read_numbers(table, name, whole=not forecast, required=forecast) for name in names])
    empty = np.isnan(parts).all(axis=0)
    table.refuse(empty & forecast, names[0], "is empty: give the volume, or 0")
    if not (parts > 0).any():
        raise InputError(f"{table.path}: column '{names[0]}' has no arrivals: check `columns.count`")
    return np.where(empty, np.nan, np.nansum(parts, axis=0))


def served_counts(table: Table, names: list[str], counts: Floats) -> Floats:
    """How many of each row's arrivals were served, where the file says; else all. Checks the count against them."""
    spare = {quantity: headed(table, quantity) for quantity in (Quantity.HANDLED, Quantity.ABANDONED)}
    for own in spare.values():  # any smaller one is a part of the largest, such as those answered in time
        own.sort(key=lambda name: (says_forecast(name), -np.nansum(rough_numbers(table, name))))
    handled = [name for name in names if measured(table, name) is Quantity.HANDLED] or spare[Quantity.HANDLED][:1]
    served = np.nansum([rough_numbers(table, name) for name in handled], axis=0) if handled else counts
    parts = [np.nansum(rough_numbers(table, name)) for own in spare.values() for name in own[:1]]
    says_all = any(hints(name, "offered") for name in names)
    # Calls that straddle two intervals leave the totals a little apart.
    if (says_all or spare[Quantity.HANDLED]) and sum(parts) <= 1.02 * np.nansum(counts):
        table.explained.update(name for own in spare.values() for name in own)
        if not handled and spare[Quantity.ABANDONED] and table.options.columns.abandoned is None:
            return np.maximum(counts - np.nan_to_num(rough_numbers(table, spare[Quantity.ABANDONED][0])), 0)
    if spare[Quantity.HANDLED] and np.nansum(served) > 1.02 * np.nansum(counts):
        return counts
    return served
