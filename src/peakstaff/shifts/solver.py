"""Integer programs, solved by HiGHS through `scipy.optimize.milp`."""

import contextlib
import ctypes
import math
import os
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from peakstaff.model.arrays import Flags, Floats, Ints

_OPTIMAL, _INFEASIBLE = 0, 2


@dataclass(frozen=True)
class Limits:
    """When to stop short of a proof. Only the deadline makes a result depend on the machine."""

    deadline: float = math.inf  # on `time.monotonic`
    gap: float = 0.0
    nodes: int | None = None
    rounding_only: bool = False  # whether to improve a roster only near the relaxed solution

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def share(self, part: float) -> "Limits":
        """With that part of the time that is left."""
        return replace(self, deadline=time.monotonic() + part * self.seconds_left)


class Rows(NamedTuple):
    """Constraints on the first variables, as many as the matrix has columns."""

    matrix: Any  # in compressed rows
    lowest: Floats | Ints | float
    highest: Floats | Ints | float


def at_most(coefficients: Floats, value: float) -> Rows:
    return Rows(sparse.csr_array(coefficients[None]), -np.inf, value)


@dataclass(frozen=True, eq=False)
class Solution:
    values: Floats | None
    objective: float
    bound: float  # no solution has a lower objective; infinite if there is none


@contextlib.contextmanager
def _without_output() -> Iterator[None]:
    """Some builds of HiGHS print to standard output, whatever they are told."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        with contextlib.suppress(OSError, TypeError):
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


class Problem:
    """Variables run from 0 to `highest`. The objective is of the first ones."""

    def __init__(self, objective: Floats, rows: Sequence[Rows], highest: Floats, whole: Flags) -> None:
        self._objective = np.append(objective, np.zeros(len(highest) - len(objective)))
        self._highest, self._whole = highest, whole
        matrices = [
            sparse.csr_array((own.data, own.indices, own.indptr), shape=(own.shape[0], len(highest)))
            for own, *_ in rows
        ]
        ends = (np.concatenate([np.broadcast_to(each[end], each.matrix.shape[0]) for each in rows]) for end in (1, 2))
        self._constraint = LinearConstraint(sparse.vstack(matrices, format="csr").tocsc(), *ends)

    def _solve(self, bounds: Bounds, whole: Flags, limits: Limits) -> Solution:
        if (seconds := limits.seconds_left) <= 0:
            return Solution(None, math.inf, -math.inf)
        options = {"mip_rel_gap": limits.gap, "node_limit": limits.nodes, "time_limit": seconds}
        with _without_output():
            found = milp(
                self._objective, integrality=whole, bounds=bounds, constraints=self._constraint, options=options
            )
        bound = found.mip_dual_bound if whole.any() else found.fun if found.status == _OPTIMAL else None
        if found.status == _INFEASIBLE:
            bound = math.inf
        elif bound is None or math.isnan(bound):
            bound = -math.inf
        if found.x is None:
            return Solution(None, math.inf, bound)
        return Solution(np.where(whole, found.x.round(), found.x), found.fun, bound)

    def relaxed(self, limits: Limits) -> Solution:
        """As if people could be split."""
        return self._solve(Bounds(0, self._highest), np.zeros(len(self._whole), bool), limits)

    def solved(self, limits: Limits) -> Solution:
        return self._solve(Bounds(0, self._highest), self._whole, limits)

    def rounded(self, limits: Limits, known: Floats | None = None) -> Solution:
        """The best way to round the relaxed solution, which takes a small part of the time of a full search.

        With the first values of a `known` solution, anything between the two is tried too.
        """
        relaxed = self.relaxed(limits)
        if relaxed.values is None or relaxed.bound == -math.inf:
            return Solution(None, math.inf, relaxed.bound)
        lowest, highest = np.floor(relaxed.values + 1e-6), np.ceil(relaxed.values - 1e-6)
        if (lowest == highest)[self._whole].all():
            return replace(relaxed, values=np.where(self._whole, lowest, relaxed.values))
        if known is not None:
            first = slice(len(known))
            lowest[first], highest[first] = np.minimum(lowest[first], known), np.maximum(highest[first], known)
        bounds = Bounds(np.where(self._whole, lowest, 0), np.where(self._whole, highest, self._highest))
        return replace(self._solve(bounds, self._whole, limits), bound=relaxed.bound)
