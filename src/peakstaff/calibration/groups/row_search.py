"""The search for one row's head counts, on one sample, while the other rows stay as they are.

It keeps a linear model of the queues' errors and of the overtime, in the row and the rows beside it. It tries the
cheapest head counts that the model accepts, and corrects the model by what it finds.
"""

import itertools
from collections.abc import Callable
from functools import cache

import numpy as np

from peakstaff.model.arrays import Flags, Floats, Ints

MOST_MOVES = 6000
WORTH_TRYING = 0.01  # of a server's cost, or of an error
PRIOR_WEIGHT = 0.05  # of the slopes known before, against a trial one server away


@cache
def moves(groups: int) -> Ints:
    """Changes of up to two servers in each group. With many groups, only those that move the fewest servers."""
    found = layer = {(0,) * groups}
    while layer:
        steps = itertools.product(layer, range(groups), (-1, 1))
        layer = {
            (*move[:group], move[group] + step, *move[group + 1 :])
            for move, group, step in steps
            if abs(move[group]) < abs(move[group] + step) <= 2
        }
        if len(found) + len(layer) > MOST_MOVES:
            break
        found = found | layer
    return np.array(sorted(found))


class RowSearch:
    """A *response* is the errors that the row affects, followed by the cost of the overtime that it affects.

    `limits` are the highest errors allowed. `prices` are those of a server in each group, and `slopes` the change in
    the response that one more brings, as far as that is known. Servers move `stride` at a time.
    """

    def __init__(
        self,
        counts: Ints,
        response: Floats,
        limits: Floats,
        prices: Floats,
        slopes: Floats,
        allow: Callable[[Ints], Flags],
        stride: int,
    ) -> None:
        self._limits, self._prices, self._prior, self._allow = limits, prices, slopes, allow
        self._tried, self._responses = counts[None], response[None]
        self._best, self._stride = 0, stride

    @property
    def best(self) -> Ints:
        """Of those tried, the cheapest that meets the limits, or else the nearest to meeting them."""
        return self._tried[self._best]

    def _excess(self, responses: Floats) -> Floats:
        return np.maximum(responses[:, :-1] - self._limits, 0).sum(axis=1)

    def _costs(self, choices: Ints, responses: Floats) -> Floats:
        return choices @ self._prices + responses[:, -1]

    def record(self, counts: Ints, response: Floats) -> None:
        self._tried, self._responses = np.vstack([self._tried, counts]), np.vstack([self._responses, response])
        self._best = int(np.lexsort((self._costs(self._tried, self._responses), self._excess(self._responses)))[0])

    @property
    def slopes(self) -> Floats:
        """By least squares through the best head counts, in which nearer trials count for more."""
        steps = self._tried - self.best
        distances = np.maximum((steps**2).sum(axis=1), 1)  # squared
        weighted = steps.T / distances**2
        surprises = self._responses - self._responses[self._best] - steps @ self._prior
        firmness = PRIOR_WEIGHT / self._stride**2 * np.eye(len(self._prices))
        return self._prior + np.linalg.solve(weighted @ steps + firmness, weighted @ surprises)

    def next_trial(self, optimism: float) -> Ints | None:
        """The head counts to try next, or None if none promise to be better.

        Where the model accepts no cheaper ones, it is given the benefit of the doubt up to an excess of `optimism`.
        """
        choices = self.best + self._stride * moves(len(self._prices))
        choices = choices[self._allow(choices)]
        is_new = ~(choices[:, None] == self._tried).all(axis=2).any(axis=1)
        choices, shortfalls = choices[is_new], self._excess(self._responses)
        predicted = self._responses[self._best] + (choices - self.best) @ self.slopes
        predicted[:, -1] = np.maximum(predicted[:, -1], 0)
        excess, costs = self._excess(predicted), self._costs(choices, predicted)
        if shortfalls[self._best] > 0:
            is_promising = (excess == 0) | (excess < shortfalls[self._best] - WORTH_TRYING)
        else:
            to_beat = self._costs(self._tried, self._responses)[self._best] - WORTH_TRYING * self._prices.min()
            is_below_a_failure = (choices[:, None] <= self._tried[shortfalls > 0]).all(axis=2).any(axis=1)
            is_promising = (costs < to_beat) & (excess <= optimism) & ~is_below_a_failure
        if not is_promising.any():
            return None
        return choices[is_promising][np.lexsort((costs[is_promising], excess[is_promising]))[0]]
