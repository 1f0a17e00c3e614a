"""What one forecast's days gave at a range of margins."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakstaff.analysis.estimates import Sums
from peakstaff.model.arrays import Dates, Flags, Floats
from peakstaff.model.measure import MEASURES, WAITS
from peakstaff.model.system import Target
from peakstaff.planning.demand.expected import ExpectedDemand, Intervals
from peakstaff.planning.goal import Table
from peakstaff.planning.replaying.replay import Replay
from peakstaff.staffing.load_profile import ceiling

TRIED = np.array([-4, -2.2, -1.2, -0.5, 0.1, 0.7, 1.4, 2.4, 4, 7])
MARGINS = np.linspace(TRIED[0], TRIED[-1], 221)  # at which a curve is kept
FORESEEN = ("customer_pod", "service_level", "customer_wait", "abandon")
Curves = dict[str, Floats]  # by measure: its straightened value at each of MARGINS


def straightened(measure: str, values: Floats | float, smallest: float = 1e-9) -> Floats:
    """As a logarithm, or as log odds for a share. These respond to a margin in a nearly straight line."""
    if measure in WAITS:
        return np.log(np.clip(values, smallest, 1e9))
    shares = np.clip(values, smallest, 1 - smallest)
    return np.log(shares / (1 - shares))


def natural(measure: str, straight: Floats | float) -> Floats:
    return np.exp(straight) if measure in WAITS else 1 / (1 + np.exp(np.negative(straight)))


def foreseen(target: Target) -> list[str]:
    return list(dict.fromkeys([target.measure, *FORESEEN]))


def stagger(rows: Intervals) -> Floats:
    """To add to each row before rounding, so that results do not rise with the margin in steps."""
    return (rows.kinds * 0.7548777 + rows.starts / 60 * 0.5698403) % 1 - 0.5


def sensitivity(table: Table, demand: ExpectedDemand, volume: float) -> float:
    """How much margin one part more volume uses up: all of the load grows, and half of the servers beyond it."""
    used = (volume * demand.load + table.needed) / 2 / table.spread
    return float(np.average(used, weights=demand.arrivals * demand.is_staffed + 1e-12))


@dataclass(frozen=True, eq=False)
class Tried:
    """Arrays have a row for each day; the sums have a column for each of TRIED."""

    target: Target
    dates: Dates
    sums: dict[str, Floats]
    once: tuple[Floats, Floats]  # the target's two sums in one pass alone, which varies as life does
    work: Floats  # that came, and that was forecast, in mean service times
    expected_work: Floats
    followed_work: Floats  # that the table was steered to
    sensitivity: float

    @classmethod
    def of(cls, replay: Replay, table: Table, target: Target, volume: float, followed: Floats | float = 1.0) -> "Tried":
        demand, passes = replay.demand, len(replay.passes)
        staggered = replace(table, needed=table.needed + stagger(demand.intervals))
        staffings = [replay.staffing(ceiling(np.maximum(staggered.raised(each).needed, 1))) for each in TRIED]
        names = {name for measure in foreseen(target) for name in MEASURES[measure][:2]}

        def by_day(runs: Sequence[Sums]) -> dict[str, Floats]:
            return {name: np.column_stack([replay.by_day(run[name]) for run in runs]) for name in sorted(names)}

        first_passes, later_passes = [], []
        for served in map(replay.served, staffings):
            first_passes.append(replay.tally(served[:1]))
            if passes > 1:
                later_passes.append(replay.tally(served[1:]))
        sums = first = by_day(first_passes)
        if passes > 1:
            sums = {name: (first[name] + (passes - 1) * rest) / passes for name, rest in by_day(later_passes).items()}
        came = [np.bincount(replay.at(each.arrivals), each.services, len(replay.row)) for each in replay.passes]
        expected = volume * demand.arrivals * demand.mean_service
        work, expected_work, followed_work = (
            replay.by_day(each * replay.counted) / demand.service.mean
            for each in (np.mean(came, axis=0), expected[replay.row], (expected * followed)[replay.row])
        )
        above, below, _ = MEASURES[target.measure]
        return cls(
            target,
            demand.dates,
            sums,
            (first[above], first[below]),
            work,
            expected_work,
            followed_work,
            sensitivity(table, demand, volume),
        )

    def curves(self, days: Flags | slice = slice(None)) -> Curves:
        """What never happened counts as a small part of one customer."""
        from scipy.interpolate import PchipInterpolator  # `track` must start quickly, and has no need of it

        curves = {}
        for measure in foreseen(self.target):
            above, below = (self.sums[name][days].sum(axis=0) for name in MEASURES[measure][:2])
            values = straightened(measure, above / np.maximum(below, 1e-9), min(0.01 / (below.max() + 1), 1e-4))
            curves[measure] = PchipInterpolator(TRIED, values)(MARGINS)
        return curves
