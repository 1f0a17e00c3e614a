"""The search over all rows and groups, in three steps. It knows customers only through the trials that it is given.

balance  for a few sizes of the shared groups, scale each queue's home group until its queues are on target;
sweep    search each row for cheaper head counts, on ever larger samples; rows far enough apart share each trial;
top up   the sweeps fit the luck of their samples, so add servers wherever fresh customers miss a target.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from peakstaff.calibration.groups.row_search import RowSearch
from peakstaff.calibration.groups.sample import Outcome
from peakstaff.model.arrays import Flags, Floats, Ints
from peakstaff.model.group import Group
from peakstaff.model.system import Routing
from peakstaff.staffing.head_counts import Bounds, divided, home_groups

Trial = Callable[[Ints], Outcome]  # of head counts, rows by groups, always on the same customers
Allowance = Callable[[Floats], Floats]
TIE = 0.02  # the largest error that may pass as noise: 0.003 in a service level of 0.8
SHARED = (0.3, 0.15, 0.6, 0.9, 0.0)  # parts of a queue's servers that are outside its home group
FIRST_ROUNDS, LATER_ROUNDS = 8, 5  # of balancing
ERROR_PER_SPREAD = 2.0  # about how far an error falls for one standard deviation of the load in servers
FAR_OFF = 1.5  # an error beyond the reach of a linear model
SPILL = 0.03  # by how much a row may worsen a neighbour that misses already
SWAPPING_ROUNDS, MOST_TOP_UPS = 3, 12


@dataclass(frozen=True)
class Effort:
    """Samples are given as shares of the customers that can be afforded."""

    balance: float
    sweeps: tuple[tuple[float, int], ...]  # each one's sample, and from how many of the best so far it starts
    top_up: float
    trials: int  # for a row in a sweep, besides one for each group
    optimism: float  # an error that the model predicts, and that is still worth a trial
    # From the errors' noise to the highest errors that pass: in the earlier sweeps, in the last, and in the check.
    early: Allowance
    last: Allowance
    check: Allowance


def _tie(noise: Floats) -> Floats:
    return np.minimum(2 * noise, TIE)


# One row can afford many trials. Its cheapest head counts often lie on the target, and a tie is not worth a server.
ONE_ROW = Effort(
    balance=0.01,
    sweeps=((0.025, 5), (0.08, 3), (0.28, 2)),
    top_up=0.3,
    trials=20,
    optimism=0.3,
    early=lambda noise: np.maximum(noise, _tie(noise)),
    last=_tie,
    check=_tie,
)
# Among many rows, some would pass by luck.
MANY_ROWS = Effort(
    balance=0.015,
    sweeps=((0.025, 2), (0.06, 1), (0.12, 1)),
    top_up=0.4,
    trials=6,
    optimism=0.1,
    early=np.zeros_like,
    last=np.zeros_like,
    check=lambda noise: -noise / 2,
)


@dataclass(frozen=True, eq=False)
class Problem:
    routing: Routing
    groups: Sequence[Group]
    bounds: Bounds
    widths: Floats  # of the rows
    loads: Floats  # offered, rows by queues
    peakedness: Floats  # the same
    memory: float  # about how long one row's staffing is felt afterwards, such as a service time


class Step(NamedTuple):
    name: str
    counts: Ints
    outcome: Outcome
    slopes: Mapping[int, Floats]  # by row, from its last search


class _Search:
    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.effort, self.bounds = problem, effort, problem.bounds
        self.costs = np.array([group.cost for group in problem.groups])
        self.homes = home_groups(problem.routing, problem.groups)
        self.housed = self.homes[:, None] == np.arange(len(self.costs))  # queues by groups
        self.spreads = np.sqrt((problem.loads * problem.peakedness) @ self.housed + 0.5)  # rows by groups
        self.rows = len(problem.widths)
        self.apart = min(2 + math.ceil(2 * problem.memory / np.median(problem.widths)), 6, self.rows)

    def cheapest_first(self, steps: Sequence[Step]) -> list[Step]:
        """Each table once. One that misses is charged for the servers that it lacks, and the more the worse it is."""

        def cost(step: Step) -> float:
            misses = np.maximum(step.outcome.errors, 0)
            lacking = self._servers_short(misses * (1.5 + misses**2))
            lacking = lacking if step.name == "balance" else np.ceil(lacking)
            return float(
                (self.problem.widths @ (step.counts + lacking) + step.outcome.overtime.sum(axis=0)) @ self.costs
            )

        return sorted({step.counts.tobytes(): step for step in steps}.values(), key=cost)

    def _servers_short(self, errors: Floats) -> Floats:
        """Rows by groups: about how many more each home group needs for its worst queue, or how many fewer."""
        worst = np.where(self.housed, errors[:, :, None], -np.inf).max(axis=1)
        return np.where(self.housed.any(axis=0), worst, 0) * self.spreads / ERROR_PER_SPREAD

    def balance(self, trial: Trial) -> Iterator[Step]:
        """The best for each size of the shared groups. A home group's steps grow until its error changes sign."""
        problem = self.problem
        needs = (problem.loads @ self.housed + self.spreads) * self.housed.any(axis=0)
        loads = problem.loads + 1e-9
        parts = loads / (loads @ self.housed)[:, self.homes]  # of each queue in its home group
        can_share = (problem.routing.can_serve.sum(axis=1) > 1).any()
        for number, shared in enumerate(SHARED if can_share else SHARED[:1]):
            gains, before, found = np.full(needs.shape, 0.7), np.zeros(needs.shape), []
            for _ in range(LATER_ROUNDS if number else FIRST_ROUNDS):
                counts = self.bounds.nearest(
                    divided(needs[:, self.homes] * parts, problem.routing, problem.groups, shared)
                )
                found.append(Step("balance", counts, trial(counts), {}))
                short = self._servers_short(found[-1].outcome.errors)
                gains *= np.select([short * before > 0, short * before < 0], [1.3, 0.5], 1.0)
                needs, before = np.maximum(needs + gains * short, 0), short
            yield self.cheapest_first(found)[0]

    def _near(self, row: int) -> slice:
        """The rows that a row's head counts affect: those who wait into it, and those who find its backlog."""
        return slice(max(row - 1, 0), row + max(self.apart - 1, 2))

    def _response(self, row: int, outcome: Outcome) -> Floats:
        near = self._near(row)
        return np.append(outcome.errors[near], outcome.overtime[near].sum(axis=0) @ self.costs)

    def _row_search(self, row: int, step: Step, own_limits: Floats | float, stride: int) -> RowSearch:
        limits = np.where(step.outcome.errors > 0, step.outcome.errors + SPILL, 0.0)
        limits[row] = own_limits
        response = self._response(row, step.outcome)
        slopes = step.slopes.get(row, np.zeros((len(self.costs), len(response))))
        prices, allow = self.costs * self.problem.widths[row], partial(self.bounds.allow, row)
        return RowSearch(step.counts[row], response, limits[self._near(row)].ravel(), prices, slopes, allow, stride)

    def _one_more(self, row: int, counts: Ints, group: int, stride: int) -> Ints | None:
        """Or one fewer, in a group that is full."""
        choices = counts + np.outer([stride, 1, -1], np.arange(len(counts)) == group)
        return next(iter(choices[self.bounds.allow(row, choices)]), None)

    def sweep(self, trial: Trial, start: Step, *, measures_slopes: bool, is_coarse: bool) -> Step:
        step = Step("sweep", start.counts, trial(start.counts), start.slopes)
        for _ in range(MOST_TOP_UPS):
            more = self._with_more(step.counts, step.outcome.errors, step.outcome.errors > FAR_OFF)
            if (more == step.counts).all():
                break
            step = step._replace(counts=more, outcome=trial(more))
        for first in range(self.apart):
            rows, counts = range(first, self.rows, self.apart), step.counts
            strides = {row: max(round(math.sqrt(counts[row].sum()) / 8), 1) if is_coarse else 1 for row in rows}
            searches = {row: self._row_search(row, step, 0.0, strides[row]) for row in rows}
            for group in range(len(self.costs) if measures_slopes else 0):
                wanted = {row: self._one_more(row, counts[row], group, strides[row]) for row in rows}
                self._try(trial, counts, searches, wanted)
            for _ in range(self.effort.trials + len(self.costs)):
                wanted = {row: search.next_trial(self.effort.optimism) for row, search in searches.items()}
                if not self._try(trial, counts, searches, wanted):
                    break
            slopes = {row: search.slopes for row, search in searches.items()}
            best = _changed(counts, {row: search.best for row, search in searches.items()})
            step = Step(
                "sweep", best, trial(best) if (best != counts).any() else step.outcome, {**step.slopes, **slopes}
            )
        return step

    def _try(self, trial: Trial, counts: Ints, searches: dict[int, RowSearch], wanted: dict[int, Ints | None]) -> bool:
        """One trial for all the rows that want one. Returns whether any did."""
        choices = {row: choice for row, choice in wanted.items() if choice is not None}
        if choices:
            outcome = trial(_changed(counts, choices))
            for row, choice in choices.items():
                searches[row].record(choice, self._response(row, outcome))
        return bool(choices)

    def _with_more(self, counts: Ints, errors: Floats, is_missed: Flags) -> Ints:
        """More servers for each queue that misses: at home, or else in its cheapest group that has room."""
        short = np.ceil(self._servers_short(np.where(is_missed, np.maximum(errors, 1e-9), 0)) / 2).astype(np.int64)
        bounds = self.bounds
        for queue, serving in enumerate(self.problem.routing.can_serve):
            bounds = bounds.with_floor(serving, counts @ serving + short[:, self.homes[queue]] * is_missed[:, queue])
        return bounds.nearest(counts + short)

    def top_up(self, trial: Trial, start: Step) -> Iterator[Step]:
        """At first by the cheapest change that the sweeps' slopes accept, and then by plain additions."""
        yield (step := Step("check", start.counts, trial(start.counts), start.slopes))
        for number in range(MOST_TOP_UPS):
            counts, outcome = step.counts, step.outcome
            limits = self.effort.check(outcome.noise)
            is_missed = outcome.errors > limits
            more = self._with_more(counts, outcome.errors, is_missed)
            for row in np.flatnonzero(is_missed.any(axis=1)).tolist() if number < SWAPPING_ROUNDS else ():
                choice = self._row_search(row, step, limits[row], 1).next_trial(0)
                more[row] = more[row] if choice is None else choice
            if (more == counts).all():
                break
            yield (step := Step("top up", more, trial(more), step.slopes))


def _changed(counts: Ints, rows: dict[int, Ints]) -> Ints:
    changed = counts.copy()
    changed[list(rows)] = list(rows.values())
    return changed


def _lenient(trial: Trial, allowance: Allowance, counts: Ints) -> Outcome:
    outcome = trial(counts)
    return outcome._replace(errors=outcome.errors - allowance(outcome.noise))


def find_head_counts(problem: Problem, sample: Callable[[float], Trial]) -> Iterator[Step]:
    """The steps of the search, of which the last has the answer.

    `sample` gives a trial on a share of the customers. Those of its last call should be new.
    """
    effort = ONE_ROW if len(problem.widths) == 1 else MANY_ROWS
    search = _Search(problem, effort)
    steps = search.cheapest_first(list(search.balance(sample(effort.balance))))
    yield steps[0]
    earlier: list[Step] = []
    for number, (share, starts) in enumerate(effort.sweeps, 1):
        is_last = number == len(effort.sweeps)
        trial = partial(_lenient, sample(share), effort.last if is_last else effort.early)
        swept = [
            search.sweep(trial, step, measures_slopes=not is_last, is_coarse=number == 1) for step in steps[:starts]
        ]
        # A lucky sample may have led away from head counts that were good, so those get another hearing.
        heard_again = [step._replace(outcome=trial(step.counts)) for step in earlier] if is_last else []
        steps = search.cheapest_first([*swept, *(step for step in heard_again if step.outcome.errors.max() <= 0)])
        earlier = search.cheapest_first([*earlier, *swept])
        del trial  # and with it the sample, before the next is drawn
        yield steps[0]
    yield from search.top_up(sample(effort.top_up), steps[0])
