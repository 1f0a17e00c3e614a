"""Keeping and dropping rows by what their cells hold."""

import operator
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from peakstaff.errors import InputError, suggest
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.week import DAY
from peakstaff.reading.files.cells import per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.options import Conditions, Value
from peakstaff.reading.rows.non_data import drop_non_data
from peakstaff.reading.values.comparing import amounts_in, equals
from peakstaff.reading.values.numbers import decimal_mark

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def _meets(table: Table, name: str, condition: Value) -> Flags:
    column = table.column(name)
    test = re.fullmatch(r"\s*(<=|>=|<|>|!=|==?)\s*(.*)", condition) if isinstance(condition, str) else None
    sign, value = test.groups() if test else ("=", condition)
    if sign not in _COMPARISONS:
        same = per_distinct(column, lambda cells: equals(cells, value))
        if not same.any():
            seen = column[:100_000].unique()[:20].to_pylist()
            table.note("filter_value_absent", column=name, value=str(value), hint=suggest(value, seen))
        return ~same if sign == "!=" else same
    bound = amounts_in(pa.array([str(value)]))[0]
    if np.isnan(bound):
        raise InputError(
            f"filter on '{name}': '{condition}' must compare with a number or a clock time; "
            "for dates use `filter.since` and `filter.until`"
        )
    decimal = decimal_mark(table, name)
    return _COMPARISONS[sign](per_distinct(column, lambda cells: amounts_in(cells, decimal)), bound)


def _meets_all(table: Table, conditions: Conditions) -> Flags:
    """In a list, a cell must equal any one of the values and pass all of the comparisons."""
    rows = np.ones(len(table), bool)
    for given, condition in conditions.items():
        name = table.named(given, "filter")
        entries = condition if isinstance(condition, Sequence) and not isinstance(condition, str) else [condition]
        choices = []
        for entry in entries:
            if str(entry).lstrip().startswith(("<", ">", "!=")):
                rows &= _meets(table, name, entry)
            else:
                choices.append(_meets(table, name, entry))
        if choices:
            rows &= np.logical_or.reduce(choices)
    return rows


def _as_written(rule: Conditions) -> str:
    single = {name: value[0] if isinstance(value, list) and len(value) == 1 else value for name, value in rule.items()}
    return "{" + ", ".join(f"{name}: {value}" for name, value in single.items()) + "}"


def load_filtered(table: Table, key: str, extra: Sequence[str] = ()) -> None:
    """Load the columns that have a role, less the rows that are not data or that the filter excludes."""
    keep, rules = table.options.filter.keep, [rule for rule in table.options.filter.drop if rule]
    tested = table.filtered_columns()
    first = next((name for name, cells in table.header.sample.items() if any(cells)), key)  # it labels a total
    table.load([first, *(name for name in table.names if name in table.explained), *extra, *tested])
    drop_non_data(table, key)
    for name in tested:
        table.require_in_every_file(name)
    for kind, rule in [("keep", keep), *(("drop", rule) for rule in rules)]:
        if not rule:
            continue
        known = len(table.account.findings)
        meets = _meets_all(table, rule)
        unwanted = ~meets if kind == "keep" else meets
        reason = f"filter.{kind} {_as_written(rule)}"
        if unwanted.all():  # the error takes the place of the notes
            for absent in table.account.findings[known:]:
                reason += ". No row has '{value}' in '{column}', which `filter` names: {hint}".format(**absent.facts)
        table.drop(unwanted, reason)


def within_dates(table: Table, times: Floats) -> Flags:
    """Drop the rows without a time or outside the filter's dates. Returns which are kept."""
    since, until = table.options.filter.since, table.options.filter.until
    reasons = {"no date or time": np.isnan(times)}
    if since:
        reasons[f"before filter.since {since}"] = times < np.datetime64(since, "D").astype(np.int64) * DAY
    if until:
        reasons[f"after filter.until {until}"] = times >= (np.datetime64(until, "D").astype(np.int64) + 1) * DAY
    if (share := reasons["no date or time"].mean()) > 0.2:
        table.warn("rows_without_time", share=float(share), column=table.time)
    return table.drop_each(reasons)
