"""What happened to a batch's customers, summed by queue and by the row of time in which they arrived."""

import numpy as np

from peakstaff.model.arrays import Floats, Ints
from peakstaff.simulation.compiler import compiled
from peakstaff.simulation.shard import ABANDONED, ABANDONED_SHORT, ANSWERED, ARRIVALS, DELAYED, ROUNDING, WAIT


@compiled("void(f8[::1], f8[::1], i8[:, ::1], f8[::1], f8[::1], f8[::1], f8[:, :, ::1])")
def sum_customers(
    arrivals: Floats, patiences: Floats, firsts: Ints, starts: Floats, edges: Floats, limits: Floats, sums: Floats
) -> None:
    """Adds to `sums`, which is queues by rows by SUMS. `limits` are the queues' `answer_within`."""
    for replication in range(len(firsts)):
        for queue in range(len(limits)):
            customer, one = np.uint64(firsts[replication, queue]), np.uint64(1)
            while arrivals[customer] < edges[0]:
                customer += one
            for row in range(len(edges) - 1):
                instant = ROUNDING * (edges[row + 1] - edges[row])
                count, delayed, abandoned, in_time, abandoned_short, waited = 0, 0, 0, 0, 0, 0.0
                while arrivals[customer] < edges[row + 1]:
                    offered = starts[customer] - arrivals[customer]
                    abandons, wait = offered > patiences[customer], min(offered, patiences[customer])
                    count += 1
                    delayed += offered > instant
                    abandoned += abandons
                    in_time += wait <= limits[queue]
                    abandoned_short += abandons & (wait <= limits[queue])
                    waited += wait
                    customer += one
                own = sums[queue, row]
                own[ARRIVALS] += count
                own[DELAYED] += delayed
                own[WAIT] += waited
                own[ANSWERED] += in_time - abandoned_short
                own[ABANDONED] += abandoned
                own[ABANDONED_SHORT] += abandoned_short
