"""The times at which servers come free, in a tree that gives the earliest.

Replacing one takes log2(s) comparisons and no branch, where a heap would mispredict one at every level. The tree holds
the bits of each time as an integer: they sort the same way and compare in a quarter of the time.
"""

import numpy as np

from peakstaff.model.arrays import Ints
from peakstaff.simulation.compiler import inlined, pick

# Indices are unsigned to spare numba's test for negative ones.
ONE = np.uint64(1)
NEVER = int(np.float64(np.inf).view(np.int64))


def leaves_for(servers: int) -> int:
    return max(2, 1 << (servers - 1).bit_length())


@inlined
def to_bits(time: float) -> int:
    return np.float64(time).view(np.int64)  # type: ignore[return-value]


@inlined
def to_time(bits: int) -> float:
    return np.int64(bits).view(np.float64)


@inlined
def set_free_time(free_at: Ints, holder: Ints, leaf: int, bits: int) -> tuple[int, int]:
    """Change one leaf and replay its matches up to the root. Returns the earliest time and its leaf."""
    node = np.uint64(leaf)
    while node > ONE:
        free_at[node], holder[node] = bits, leaf
        rival = node ^ ONE
        beaten = free_at[rival] < bits
        bits, leaf = pick(beaten, free_at[rival], bits), pick(beaten, holder[rival], leaf)
        node >>= ONE
    return bits, leaf
