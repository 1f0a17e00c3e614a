"""Keeping and dropping rows by what their cells hold."""

import operator
import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from peakstaff.errors import InputError, suggest
from peakstaff.model.arrays import Flags, Floats
from peakstaff.model.week import DAY
from peakstaff.reading.columns.parties import number_agents, party_column
from peakstaff.reading.columns.roles import given_columns
from peakstaff.reading.files.cells import per_distinct
from peakstaff.reading.files.table import Table
from peakstaff.reading.options import Conditions, Value
from peakstaff.reading.rows.broken import drop_broken_rows
from peakstaff.reading.rows.non_data import drop_non_data
from peakstaff.reading.rows.queues import keep_queues
from peakstaff.reading.values.comparing import amounts_in, equals
from peakstaff.reading.values.numbers import decimal_mark
from peakstaff.reading.vocabulary import rank

NO_TIME = "no date or time"
HARDLY_ANY = 0.01  # of the rows that name an agent
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def _meets(table: Table, name: str, condition: Value) -> Flags:
    column = table.column(name)
    test = re.fullmatch(r"\s*(<=|>=|<|>|!=|==?)\s*(.*)", condition) if isinstance(condition, str) else None
    sign, value = test.groups() if test else ("=", condition)
    if sign not in _COMPARISONS:
        same = per_distinct(column, lambda cells: equals(cells, value))
        if not same.any() and _names_agents(table, name):
            table.note("filter_value_absent", column=name, value="...", hint="check how the agent is spelled")
        elif not same.any():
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


def _names_agents(table: Table, name: str) -> bool:
    """The values of such a column are never repeated in the account of the reading."""
    given = (table.role("agent"), table.role("caller"), *(given_columns(table, "agent") or ()))
    return name in given or rank(name, "agent") is not None


def _as_written(table: Table, rule: Conditions) -> str:
    single = {name: value[0] if isinstance(value, list) and len(value) == 1 else value for name, value in rule.items()}
    single |= {name: "..." for name in rule if _names_agents(table, table.named(name, "filter"))}
    return "{" + ", ".join(f"{name}: {value}" for name, value in single.items()) + "}"


def load_data(table: Table, key: str, extra: Sequence[str] = ()) -> None:
    """Load the columns that have a role or that the filter tests, less the rows that are not data."""
    tested = table.filtered_columns()
    first = next((name for name, cells in table.header.sample.items() if any(cells)), key)  # it labels a total
    table.load([first, *(name for name in table.names if name in table.explained), *extra, *tested])
    drop_non_data(table, key)
    for name in tested:
        table.require_in_every_file(name)


def _sparing_agents_work(
    table: Table, keep: Conditions, drop: Sequence[Conditions]
) -> tuple[Conditions, Sequence[Conditions]]:
    """Only those conditions that drop hardly any row with an agent, such as the ones against calls that were none."""
    if not (agent := table.role("agent") or party_column(table, "agent")):
        return keep, drop
    table.load([agent])
    has_agent = number_agents(table.column(agent)) >= 0

    def is_sparing(dropped: Flags) -> bool:
        return bool(np.sum(dropped & has_agent) <= HARDLY_ANY * has_agent.sum())

    return (
        {name: values for name, values in keep.items() if is_sparing(~_meets_all(table, {name: values}))},
        [rule for rule in drop if is_sparing(_meets_all(table, rule))],
    )


def filter_rules(table: Table) -> list[tuple[str, Conditions]]:
    """Each with its kind, `keep` or `drop`."""
    keep, drop = table.options.filter.keep, table.options.filter.drop
    if table.options.keeps_agents_work and (keep or drop):
        keep, drop = _sparing_agents_work(table, keep, drop)
    return [(kind, rule) for kind, rule in [("keep", keep), *(("drop", rule) for rule in drop)] if rule]


def excluded_by(table: Table, kind: str, rule: Conditions) -> tuple[Flags, str]:
    """The rows that one of the filter's rules excludes, and the reason to give."""
    known = len(table.account.findings)
    meets = _meets_all(table, rule)
    unwanted = ~meets if kind == "keep" else meets
    reason = f"filter.{kind} {_as_written(table, rule)}"
    if unwanted.all():  # the error takes the place of the notes
        for absent in table.account.findings[known:]:
            reason += ". No row has '{value}' in '{column}', which `filter` names: {hint}".format(**absent.facts)
    return unwanted, reason


def load_filtered(table: Table, key: str, extra: Sequence[str] = ()) -> None:
    """As `load_data`, and less the rows that the filter excludes or that have too many cells."""
    load_data(table, key, extra)
    drop_broken_rows(table)
    for kind, rule in filter_rules(table):
        table.drop(*excluded_by(table, kind, rule))
    keep_queues(table)


def within_dates(table: Table, times: Floats) -> Flags:
    """Drop the rows without a time or outside the filter's dates. Returns which are kept."""
    since, until = table.options.filter.since, table.options.filter.until
    reasons = {NO_TIME: np.isnan(times)}
    if since:
        reasons[f"before filter.since {since}"] = times < np.datetime64(since, "D").astype(np.int64) * DAY
    if until:
        reasons[f"after filter.until {until}"] = times >= (np.datetime64(until, "D").astype(np.int64) + 1) * DAY
    return table.drop_each(reasons)
