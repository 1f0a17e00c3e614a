"""Covering a table as an integer program.

There is a variable for the people on each shift. Breaks are implicit (Aykin 1996): a variable counts those of a shift
who start one break at one time, which is far smaller than listing every pattern of breaks.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from peakstaff.model.arrays import Floats, Ints
from peakstaff.model.week import HOUR
from peakstaff.shifts.choices import allowed_shifts, allowed_tours, tour_cycle
from peakstaff.shifts.need import Need
from peakstaff.shifts.rules import LIFTED_FOR_ALL, LIFTED_FOR_TYPES, Rules
from peakstaff.shifts.solver import Rows

Terms = Sequence[tuple[int, float]]  # variables with their coefficients


class _Constraint(NamedTuple):
    terms: Terms
    at_least: float
    at_most: float


def _sum(variables: Iterable[int], coefficient: float = 1) -> list[tuple[int, float]]:
    return [(variable, coefficient) for variable in variables]


class Program:
    """All that does not depend on how many people are needed. The variables are the shifts, their breaks, the tours.

    Time is cut into *slots*, wherever an interval, a shift or a break may begin or end.
    """

    def __init__(self, need: Need, rules: Rules) -> None:
        self.need, self.rules, self.shifts = need, rules, allowed_shifts(need, rules)
        self.tours = allowed_tours(need, rules, self.shifts) if rules.days_on else []
        self.breaks: list[list[range]] = []  # the variables of each break of each shift
        spans = [(shift.start, shift.end) for shift in self.shifts]
        clocks = [shift.clock for shift in self.shifts]
        for shift in self.shifts:
            self.breaks.append([])
            for window in shift.breaks:
                self.breaks[-1].append(range(len(spans), len(spans) + len(window.starts)))
                spans += [(start, start + window.length) for start in window.starts]
                clocks += [shift.clock] * len(window.starts)
        self._first_tour = len(spans)
        self.clocks = np.array(clocks + [tour.form.clock for tour in self.tours])  # the start time that a variable uses
        self.size = len(self.clocks)
        self._cut_into_slots(np.array(spans).reshape(-1, 2))
        self.price = self._per_shift([rules.types[shift.type].price(shift.length) for shift in self.shifts])
        self.heads = self._per_shift([1.0] * len(self.shifts))
        if rules.days_on:
            self.heads = (np.arange(self.size) >= self._first_tour).astype(float)
        self._constraints: dict[str, list[_Constraint]] = defaultdict(list)
        self._take_every_break()
        self._work_in_tours()
        self._limit_people()
        self._limit_people_at_work()
        self._limit_shares()
        self._require_minimums()
        self.rows = self._rows_of("breaks", "days_on", "max_people", "max_servers", "min_people")
        self.minimums = self._rows_of("min_people")
        self.shares = self._rows_of("max_share").matrix  # each row is at most 0, for the whole if for each part

    def _per_shift(self, values: Sequence[float]) -> Floats:
        return np.append(values, np.zeros(self.size - len(values)))

    def _cut_into_slots(self, spans: Floats) -> None:
        need, variables = self.need, np.arange(len(spans))
        signs = np.where(variables < len(self.shifts), 1.0, -1.0)
        if not need.is_dated:  # what runs past the end of the cycle falls at its start
            spans = np.concatenate([spans, spans - need.period]).clip(0, need.period)
            variables, signs = np.tile(variables, 2), np.tile(signs, 2)
        edges = np.unique(np.concatenate([need.starts, need.ends, spans.ravel()]))
        firsts, stops = edges.searchsorted(spans).T
        counts = stops - firsts
        slots = np.arange(counts.sum()) + np.repeat(stops - np.cumsum(counts), counts)
        entries = np.repeat(signs, counts), (slots, np.repeat(variables, counts))
        on_duty = sparse.csr_array(entries, shape=(len(edges) - 1, self.size))
        interval = need.starts.searchsorted(edges[:-1], "right") - 1
        is_open = (interval >= 0) & (edges[:-1] < need.ends[interval])
        self.on_duty, self.interval = on_duty[is_open], interval[is_open]
        self.starts, self.ends = edges[:-1][is_open], edges[1:][is_open]
        self.hours = (self.ends - self.starts) / HOUR
        self.hours_outside = (np.diff(edges) / HOUR * ~is_open) @ on_duty  # before or after a dated table

    def _require(self, terms: Terms, *, name: str, at_least: float = -np.inf, at_most: float = np.inf) -> None:
        """`name` is the key of the rule that asks for it."""
        self._constraints[name].append(_Constraint(terms, at_least, at_most))

    def _require_equal(self, some: Iterable[int], others: Iterable[int], *, name: str) -> None:
        self._require(_sum(some) + _sum(others, -1), at_least=0, at_most=0, name=name)

    def _rows_of(self, *names: str) -> Rows:
        rows = [row for name in names for row in self._constraints[name]]
        entries = [(number, *term) for number, row in enumerate(rows) for term in row.terms]
        numbers, variables, values = np.array(entries).reshape(-1, 3).T
        places = numbers.astype(np.int64), variables.astype(np.int64)
        matrix = sparse.csr_array((values, places), shape=(len(rows), self.size))
        return Rows(matrix, np.array([row.at_least for row in rows]), np.array([row.at_most for row in rows]))

    def _take_every_break(self) -> None:
        """Everyone takes each break, and at no time have more begun one than have ended the one before."""
        for number, (shift, variables) in enumerate(zip(self.shifts, self.breaks, strict=True)):
            for taking in variables:
                self._require_equal(taking, [number], name="breaks")
            for (before, earlier), (after, later) in itertools.pairwise(zip(shift.breaks, variables, strict=True)):
                for begun, time in enumerate(after.starts, 1):
                    ended = sum(start + before.length <= time for start in before.starts)
                    if ended < len(earlier):
                        self._require(_sum(later[:begun]) + _sum(earlier[:ended], -1), at_most=0, name="breaks")

    def _work_in_tours(self) -> None:
        if not self.rules.days_on:
            return
        cycle = tour_cycle(self.need, self.rules.days_on)
        touring, working = defaultdict(list), defaultdict(list)
        for variable, tour in enumerate(self.tours, self._first_tour):
            for day in tour.days:
                touring[tour.form, day].append(variable)
        for variable, shift in enumerate(self.shifts):
            working[shift.form, shift.day].append(variable)
        for (form, day), variables in working.items():
            self._require_equal(variables, touring[form, day % cycle], name="days_on")

    def _employed_together(self) -> Iterable[list[tuple[int, int]]]:
        """Variables, with their types, that cannot share people: a day's shifts, or tours that begin within a week."""
        groups = defaultdict(list)
        if self.rules.days_on:
            cycle = tour_cycle(self.need, self.rules.days_on)
            for variable, tour in enumerate(self.tours, self._first_tour):
                for week in {(tour.days[0] - back) % cycle for back in range(7)} if cycle > 7 else [0]:
                    groups[week].append((variable, tour.form.type))
        else:
            for variable, shift in enumerate(self.shifts):
                groups[shift.day].append((variable, shift.type))
        return groups.values()

    def _limit_people(self) -> None:
        limits = [(None, self.rules.max_people), *enumerate(each.max_people for each in self.rules.types)]
        for group, (limited, most) in itertools.product(self._employed_together(), limits):
            if most is not None:
                employed = [variable for variable, own in group if limited in (None, own)]
                self._require(_sum(employed), at_least=0, at_most=most, name="max_people")

    def _limit_people_at_work(self) -> None:
        if self.need.most_at_work is None:
            return
        most, slots = self.need.most_at_work[self.interval], self.on_duty
        for slot in np.flatnonzero(np.isfinite(most)):
            entries = slice(*slots.indptr[slot : slot + 2])
            terms = list(zip(slots.indices[entries].tolist(), slots.data[entries].tolist(), strict=True))
            self._require(terms, at_most=most[slot], name="max_servers")

    def _limit_shares(self) -> None:
        for number, kind in enumerate(self.rules.types):
            if kind.max_share is not None:
                part, whole = Fraction(kind.max_share).limit_denominator(10_000).as_integer_ratio()
                terms = [(place, whole * (shift.type == number) - part) for place, shift in enumerate(self.shifts)]
                self._require(terms, at_most=0, name="max_share")

    def _require_minimums(self) -> None:
        """On each of the table's days that has a shift of the type, or with `days_on`, a tour."""
        toured = {(tour.form.type, day) for tour in self.tours for day in tour.days}
        starting = defaultdict(list)
        for variable, shift in enumerate(self.shifts):
            if shift.day >= 0 and (not self.rules.days_on or (shift.type, shift.day) in toured):
                starting[shift.type, shift.day].append(variable)
        for (number, _), variables in starting.items():
            if least := self.rules.types[number].min_people:
                self._require(_sum(variables), at_least=least, name="min_people")

    def meets_minimums(self, roster: Floats) -> bool:
        return bool((self.minimums.matrix @ roster >= self.minimums.lowest).all())

    @property
    def ample_crew(self) -> float:
        """More than the minimums can make start together, with the shifts that their shares bring along."""
        smallest_share = min(kind.max_share or 1.0 for kind in self.rules.types)
        return (self.rules.days_on or 2) * float(np.sum(self.minimums.lowest)) / smallest_share

    def needed(self, people: Ints) -> Ints:
        """In each slot, from the people in each interval."""
        return people[self.interval]

    def parts(self, variables: Ints) -> list[Ints]:
        """In groups that have no slot or rule in common, apart from the shares. A closed night divides them."""
        if not len(variables):
            return []
        linked = abs(sparse.vstack([self.on_duty, self.rows.matrix], format="csr")[:, variables])
        graph = sparse.block_array([[None, linked.T], [linked, None]])
        labels = connected_components(graph, directed=False)[1][: len(variables)]
        return [variables[labels == label] for label in np.unique(labels)]

    def starting_at(self, clocks: Sequence[float] | None) -> Ints:
        """The variables that use these start times. With None, all."""
        return np.arange(self.size) if clocks is None else np.flatnonzero(np.isin(self.clocks, clocks))


def rules_in_force(need: Need, rules: Rules) -> tuple[str, ...]:
    """The keys of the rules that are set, and could be lifted."""
    keys = tuple(key for key in LIFTED_FOR_ALL | LIFTED_FOR_TYPES if rules.without({key}) != rules)
    return keys if need.most_at_work is None else (*keys, "max_servers")


def program_without(need: Need, rules: Rules, keys: set[str]) -> Program:
    """The program in which the rules with these keys are lifted."""
    return Program(replace(need, most_at_work=None) if "max_servers" in keys else need, rules.without(keys))
