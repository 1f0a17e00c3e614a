"""The sentence for each kind of warning about a cell of an experiment.

A schedule is stored with its warnings in words, so this module counts in its path. It therefore uses plain format
strings and no other wording: rewording a plan must not simulate an experiment again.
"""

from collections.abc import Iterable

from peakstaff.model.notice import Notice

_ADVICE = "expect it to miss the target, and prefer method: calibrated"
_NOT_REACHED = "the precision ±{wanted:g} was not reached"
_EXPECT = "the target {target:g}; expect about {expected:.3g}"

SENTENCES = {
    "as_stored": "{text}",
    # Of a formula.
    "abandonment_ignored": f"patience has density 0 at time 0, so the formula ignores abandonment; {_ADVICE}",
    "zero_patience_density": f"patience has density 0 at time 0, so the formula uses its mean; {_ADVICE}",
    "infinite_patience_density": f"patience has an infinite density at time 0, so the formula uses its mean; {_ADVICE}",
    "patience_below_gaps": f"patience is shorter than the time between arrivals; {_ADVICE}",
    "far_below_load": f"the formula asks for under a quarter of the offered load; {_ADVICE}",
    "no_peakedness": f"with z near 0 the formula leaves no margin; {_ADVICE}",
    "pooled": f"the formula takes the queues as one, first come first served, that every server can serve; {_ADVICE}",
    # Of a calibration.
    "target_out_of_reach": "no head counts were found at which queue {queue} meets its target {target:g}: it misses in "
    "{missed} of {rows} intervals; raise max_servers, or let another group serve it",
    "floor_exceeds_target": f"even the fewest servers allowed (min_servers) exceed {_EXPECT}",
    "target_between_servers": f"whole servers cannot reach {_EXPECT}",
    "noisy_calibration": "calibration is only precise to ±{noise:.2g}; raise calibration_replications",
    # Of a simulation.
    "no_steady_state": "the load is not below the servers, so there is no steady state and waits grow with time",
    "starves": "queue {queue} starves: its servers are busy with other queues; add servers, or change the order",
    "still_filling": "the system is still filling up from empty in the window; start it later, or set load_from: empty",
    "never_served": "{customers:.3g} customers a replication are never served: the schedule ends at 0",
    "precision_unknown": _NOT_REACHED + ": {measure} has no interval",
    "precision_missed": _NOT_REACHED
    + ": {replications:,} replications give ±{reach:.2g}; raise replications to about {needed:,.0f}",
}


def cell_warnings(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(SENTENCES[notice.kind].format(**notice.facts) for notice in notices)
