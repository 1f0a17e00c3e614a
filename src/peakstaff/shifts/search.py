"""Improving one part of a roster, one aim at a time, without giving back what earlier aims gained."""

import math

import numpy as np
from scipy import sparse

from peakstaff.model.arrays import Floats, Ints
from peakstaff.shifts.program import Program
from peakstaff.shifts.solver import Limits, Problem, Rows, Solution, at_most

SLACK = 1e-6
FEW_VARIABLES, ROUGH_GAP = 300, 0.1  # with more variables, a full search for evenness is slow and gains little
NEAR_ENOUGH = 1.01  # times the relaxed optimum, for a first roster
KNOTS = np.unique(np.round(1.35 ** np.arange(-3, 42)))  # the square of a surplus is taken as straight between these


def _step(objective: Floats) -> float:
    """The least by which two rosters can differ in it. Prices are whole thousandths an hour, for whole seconds."""
    return max(float(np.gcd.reduce(np.round(np.unique(objective) * 3.6e6).astype(np.int64))) / 3.6e6, 1e-4)


def _met_by(variable: int, rows: Rows) -> Rows:
    """With a later variable that alone reaches each row's lower limit."""
    count, width = rows.matrix.shape
    lowest = np.broadcast_to(rows.lowest, count)
    short = np.flatnonzero(lowest > 0)
    entries = lowest[short], (short, np.full(len(short), variable - width))
    column = sparse.csr_array(entries, shape=(count, variable - width + 1))
    return rows._replace(matrix=sparse.hstack([rows.matrix, column], format="csr"))


class Search:
    """Changes `roster`, the value of every variable of the program, at the places in `variables`.

    Its own variables are those, then the shortage in each of their slots, then any flags for start times.
    """

    def __init__(self, program: Program, needed: Ints, roster: Floats, variables: Ints) -> None:
        self._program, self._roster, self._variables = program, roster, variables
        on_duty, rules = program.on_duty[:, variables], program.rows.matrix[:, variables]
        slots, rows = (np.flatnonzero(np.diff(matrix.indptr)) for matrix in (on_duty, rules))
        self._on_duty, self._needed, self._hours = on_duty[slots], needed[slots], program.hours[slots]
        self._shortages = slice(len(variables), len(variables) + len(slots))
        self._highest = np.append(np.full(len(variables), np.inf), self._needed)
        self._whole = np.arange(len(self._highest)) < len(variables)
        self._most_start_times = math.inf
        self._short_hours = np.append(np.zeros(len(variables)), self._hours)
        shares = program.shares[:, variables]
        with_shortage = sparse.hstack([self._on_duty, sparse.eye_array(len(slots), format="csr")], format="csr")
        self._rows = [
            Rows(with_shortage, self._needed, np.inf),
            Rows(rules[rows], np.take(program.rows.lowest, rows), np.take(program.rows.highest, rows)),
            Rows(shares, -np.inf, shares @ roster[variables] - program.shares @ roster),
        ]

    def _surplus(self, values: Floats) -> Floats:
        return self._on_duty @ values - self._needed

    def _hours_short(self, values: Floats) -> float:
        return float(self._hours @ np.maximum(-self._surplus(values), 0))

    @property
    def _current(self) -> Floats:
        return self._roster[self._variables]

    def _problem(self, objective: Floats, *more: Rows) -> Problem:
        return Problem(objective, [*self._rows, *more], self._highest, self._whole)

    def _solve(self, objective: Floats, limits: Limits, *more: Rows) -> Solution:
        problem = self._problem(objective, *more)
        return problem.rounded(limits, self._current) if limits.rounding_only else problem.solved(limits)

    def _take(self, found: Solution) -> bool:
        if found.values is None:
            return False
        values = found.values[: len(self._variables)]
        if len(np.unique(self._program.clocks[self._variables[values > 0]])) > self._most_start_times:
            return False  # with very many people, the solver's tolerance can let one through a flag that is off
        self._roster[self._variables] = values
        return True

    def limit_start_times(self, most: int, largest: Floats) -> None:
        """`largest` bounds, for each shift, all who start at the same moment."""
        shifts = np.flatnonzero(self._variables < len(self._program.shifts))
        starts = [self._program.shifts[number].start for number in self._variables[shifts]]
        _, firsts, together = np.unique(starts, return_index=True, return_inverse=True)
        examples, size = self._variables[shifts[firsts]], len(self._highest)
        clocks, clock = np.unique(self._program.clocks[examples], return_inverse=True)
        people = sparse.csr_array((np.ones(len(shifts)), (together, shifts)), shape=(len(firsts), size))
        allowed = sparse.csr_array((-largest[examples], (np.arange(len(firsts)), clock)))
        flags, self._most_start_times = np.ones(len(clocks)), most
        self._rows += [
            Rows(sparse.hstack([people, allowed], format="csr"), -np.inf, 0),
            at_most(np.append(np.zeros(size), flags), most),
        ]
        if (minimums := self._program.minimums.matrix).shape[0]:  # each needs a flag; saying so shortens the search
            flagged = sparse.csr_array((np.ones(len(shifts)), (np.arange(len(shifts)), size + clock[together])))
            self._rows.append(Rows((minimums[:, self._variables[shifts]] @ flagged).sign().tocsr(), 1, np.inf))
        self._highest, self._whole = np.append(self._highest, flags), np.append(self._whole, flags > 0)

    def relaxed(self, shortage_price: float) -> tuple[float, Floats]:
        """The least price if people could be split, less what is saved by reaching these slots at all; and how."""
        objective = shortage_price * self._short_hours
        objective[: len(self._variables)] = self._program.price[self._variables]
        found = self._problem(objective).relaxed(Limits())
        if found.values is None:  # the minimums cannot be met
            return math.inf, np.zeros(len(self._variables))
        return found.bound - shortage_price * float(self._hours @ self._needed), found.values[: len(self._variables)]

    def _find(self, problem: Problem, objective: Floats, limits: Limits) -> bool:
        """By rounding, or by a search if that comes out poorly."""
        found, step = problem.rounded(limits), _step(objective)
        if math.isfinite(found.bound) and found.objective > step * math.ceil(NEAR_ENOUGH * found.bound / step) + SLACK:
            found = min(found, problem.solved(limits), key=lambda each: each.objective)
        return self._take(found)

    def find_any(self) -> None:
        """Finds a roster that keeps the rules, if there is one. It stops at the first, which tends to be small."""
        self._take(self._solve(self._program.price[self._variables], Limits(gap=1.0)))

    def begin(self, limits: Limits) -> bool:
        """Finds a first roster. Returns whether it covers every slot."""
        price, highest = self._program.price[self._variables], self._highest.copy()
        highest[self._shortages] = 0
        if self._find(Problem(price, self._rows, highest, self._whole), price, limits):
            return True
        self._find(self._problem(self._short_hours), self._short_hours, limits)
        as_short = at_most(self._short_hours, self._hours_short(self._current) + SLACK)
        self._find(self._problem(price, as_short), price, limits)
        return False

    def keep_cover(self) -> None:
        if short := self._hours_short(self._current):
            self._rows.append(at_most(self._short_hours, short + SLACK))
        else:
            self._highest[self._shortages] = 0

    def lessen_shortage(self, limits: Limits) -> bool:
        """Returns whether no roster has less."""
        is_least = True
        if short := self._hours_short(self._current):
            found = self._solve(self._short_hours, limits, at_most(self._short_hours, short - _step(self._hours) / 2))
            self._take(found)
            is_least = found.bound > self._hours_short(self._current) - _step(self._hours) / 2
        self.keep_cover()
        return is_least

    def keep(self, aim: Floats) -> None:
        objective = aim[self._variables]
        if objective.any():
            self._rows.append(at_most(objective, float(objective @ self._current) + SLACK))

    def _better_or_as_now(self, objective: Floats, value: float, limits: Limits) -> Solution:
        """`milp` takes no solution to start from, and reports no bound until it has one. So one more variable covers
        every slot and meets every minimum at the present value, and stands for the present roster."""
        size = len(self._highest)
        rows = [_met_by(variable=size, rows=each) for each in self._rows]
        objective = np.concatenate([objective, np.zeros(size - len(objective)), [value]])
        return Problem(objective, rows, np.append(self._highest, 1), np.append(self._whole, True)).solved(limits)

    def lessen(self, aim: Floats, limits: Limits) -> float:
        """`aim` has a coefficient for each variable of the program. Returns a value that no roster is below."""
        objective, bound = aim[self._variables], 0.0
        if value := float(objective @ self._current):
            step = _step(objective)
            if limits.rounding_only:
                found = self._solve(objective, limits, at_most(objective, value - step + SLACK))
            else:
                found = self._better_or_as_now(objective, value, limits)
            if found.objective < value - step / 2:
                self._take(found)
            bound = step * math.ceil(min(max(found.bound, 0), float(objective @ self._current)) / step - 1e-4)
        self.keep(aim)
        return bound

    def spread_evenly(self, limits: Limits) -> None:
        """By least squares. A shortage counts for less where more are needed, so that no interval is left empty."""
        surplus, slots = self._surplus(self._current), len(self._needed)
        sides = [(1, self._hours)]
        if (surplus < 0).any():
            sides.append((-1, self._hours / np.maximum(self._needed, 1)))
        signs, slopes, widths = [], [], []
        for sign, weights in sides:
            knots = KNOTS[: KNOTS.searchsorted(max((sign * surplus).max(), 0)) + 2]
            signs.append(np.full((len(knots) - 1) * slots, -sign))
            slopes.append(np.outer(knots[:-1] + knots[1:], weights).ravel())
            widths.append(np.repeat(np.diff(knots), slots))
        size = len(self._highest)
        pieces = np.arange(sum(map(len, signs)))
        in_slots = sparse.csr_array((np.concatenate(signs), (pieces % slots, size - len(self._variables) + pieces)))
        rows = Rows(sparse.hstack([self._on_duty, in_slots], format="csr"), self._needed, self._needed)
        objective, highest = np.concatenate([np.zeros(size), *slopes]), np.concatenate([self._highest, *widths])
        whole = np.append(self._whole, np.zeros(len(highest) - size, bool))
        problem = Problem(objective, [*self._rows, rows], highest, whole)

        def unevenness(values: Floats) -> float:
            own = self._surplus(values[: len(self._variables)])
            return sum(float(weights @ np.maximum(sign * own, 0) ** 2) for sign, weights in sides)

        def take_if_better(found: Solution) -> None:
            if found.values is not None and unevenness(found.values) < unevenness(self._current):
                self._take(found)

        take_if_better(near := problem.rounded(limits, self._current))
        tolerated = limits.gap if len(self._variables) < FEW_VARIABLES else ROUGH_GAP
        if not limits.rounding_only and unevenness(self._current) > near.bound * (1 + tolerated):
            take_if_better(problem.solved(limits))
