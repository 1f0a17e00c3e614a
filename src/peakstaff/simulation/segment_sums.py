"""What became of the customers who arrived in each segment of a plan's days."""

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.simulation.compiler import compiled

SEGMENT_SUMS = ("arrivals", "delayed", "wait", "answered", "abandoned", "abandoned_short")
INSTANT = 1e-6  # seconds: a shorter wait is rounding


@compiled("void(f8[::1], f8[::1], f8[::1], i8[:, ::1], f8, f8[:, ::1])")
def add_segment_sums(
    arrivals: Floats, starts: Floats, patiences: Floats, bounds: Ints, answer_within: float, sums: Floats
) -> None:
    """`bounds` has each segment's first customer and the one after its last. `sums` has the rows SEGMENT_SUMS."""
    impatient = len(patiences) > 0
    for segment in range(len(bounds)):
        first, stop = bounds[segment, 0], bounds[segment, 1]
        delayed, waited, in_time, abandoned, abandoned_short = 0, 0.0, 0, 0, 0
        for customer in range(np.uint64(first), np.uint64(stop)):
            wait = starts[customer] - arrivals[customer]
            delayed += wait > INSTANT
            if impatient:
                abandons = wait > patiences[customer]
                wait = min(wait, patiences[customer])
                abandoned += abandons
                abandoned_short += abandons & (wait <= answer_within)
            in_time += wait <= answer_within
            waited += wait
        sums[0, segment] += stop - first
        sums[1, segment] += delayed
        sums[2, segment] += waited
        sums[3, segment] += in_time - abandoned_short
        sums[4, segment] += abandoned
        sums[5, segment] += abandoned_short
