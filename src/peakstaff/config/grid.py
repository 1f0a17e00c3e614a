"""The keys of an experiment's grid."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import field_validator

from peakstaff.config.distributions import Arrivals, Patience, Service
from peakstaff.config.fields import (
    NONE_ALLOWED,
    ONE_OR_MORE,
    NonNegative,
    Positive,
    Probability,
    Section,
    Seed,
    Servers,
    number,
    one_of,
    setting,
)
from peakstaff.config.targets import Goal, measures_and_values, takes_alpha
from peakstaff.config.timetables import GivenSchedule, RateShape
from peakstaff.errors import InputError
from peakstaff.model.system import Abandoners
from peakstaff.staffing.methods import DELAY_MEASURES, METHODS

WARM_UP = 3 / 8  # of the horizon, by default: the paper's [36, 96]
Occupancy = Annotated[Annotated[float, *number(0.01, 1)] | None, NONE_ALLOWED]
Budget = Annotated[int, *number(500, 10_000_000, whole=True)]


class Grid(Section):
    """Each of the first ten keys is an axis: it takes one value or a list, and the grid is their product."""

    arrivals: Annotated[list[Arrivals], ONE_OR_MORE] | None = setting(
        None,
        "How bursty arrivals are, given as the distribution of the gaps between them: `M` is Poisson, `H2(1,4)` is "
        "burstier, and `E2` and `D` are smoother. Its mean is always 1, because `rate` and `mean_rate` say how "
        "many arrive. Required.",
    )
    service: Annotated[list[Service], ONE_OR_MORE] | None = setting(
        None, "The distribution of service times. Required."
    )
    patience: Annotated[list[Patience], ONE_OR_MORE] = setting("none", "How long a customer waits before abandoning.")
    rate: Annotated[list[RateShape], ONE_OR_MORE] = setting(
        "sinusoid", "How the arrival rate varies over time; see [Rates](#rates)."
    )
    mean_rate: Annotated[list[Positive], ONE_OR_MORE] | None = setting(
        None, "Arrivals per unit of time. Required unless the rate is a table."
    )
    target: Annotated[list[Goal], ONE_OR_MORE] = setting(
        "pod",
        "The measure to staff for. Name it alone to take its value from `alpha`, or with its value, like "
        "`{service_level: 80%}`.",
    )
    alpha: Annotated[list[Probability], ONE_OR_MORE] | None = setting(
        None,
        "The target's value. Required unless the target has its own or the method is `given`.",
    )
    method: Annotated[list[Annotated[str, *one_of(METHODS)]], ONE_OR_MORE] = setting(
        "srs", "How servers are chosen: " + ", ".join(f"`{name}`" for name in METHODS) + "."
    )
    interval: Annotated[list[Annotated[Positive | None, NONE_ALLOWED]], ONE_OR_MORE] = setting(
        "none", "Hold staffing constant for this long at a time."
    )
    offset: Annotated[list[Annotated[int, *number(-1_000_000, 1_000_000, whole=True)]], ONE_OR_MORE] = setting(
        0, "Servers added at all times."
    )
    schedule: GivenSchedule | None = setting(None, "The staffing of `method: given`.")
    min_servers: Servers | None = setting(None, "The fewest servers at any time: 1, or 0 for `given`.")
    max_occupancy: Occupancy = setting(None, "Add servers wherever offered load / servers would exceed this.")
    interval_level: Annotated[Any, *one_of(Literal["mean", "peak"])] = setting(
        "mean", "Whether a formula staffs an interval for its `mean` or its `peak` requirement."
    )
    load_from: Annotated[str, *one_of(Literal["past", "empty"])] = setting(
        "past", "The offered load counts the indefinite `past`, or starts `empty` at time 0."
    )
    answer_within: NonNegative | None = setting(
        None, "The service level's time limit; a tenth of the mean service time by default."
    )
    abandoners: Annotated[Abandoners, *one_of(Abandoners)] = setting(
        "count",
        "In the service level they `count` as missed, or are left out: all (`exclude`), "
        "or those who leave within the time limit (`exclude_short`).",
    )
    horizon: Positive = setting(96, "How long a replication lasts.")
    step: Positive = setting(0.05, "The time between probes, the virtual customers who test whether one would wait.")
    window: list[NonNegative] | None = setting(
        None, "`[from, to]` for averages; by default the last 5/8 of the horizon, so [36, 96]."
    )
    seed: Seed = setting(1, "Decides every random number.")
    replications: Annotated[int, *number(1, 10_000_000, whole=True)] = setting(
        1000, "How many times each cell is simulated."
    )
    shard_size: Annotated[int, *number(1, 100_000, whole=True)] = setting(
        500, "Replications in one stored file. It does not change the results."
    )
    calibration_replications: Budget = setting(
        12_000, "The most replications that `calibrated` may use to staff one cell."
    )

    @field_validator("window")
    @classmethod
    def _two_times(cls, window: list[float] | None) -> list[float] | None:
        if window is not None and (len(window) != 2 or window[0] >= window[1]):
            raise InputError("expected [from, to] with from below to, like [36, 96]")
        return window

    @property
    def averaged_over(self) -> tuple[float, float]:
        return (self.window[0], self.window[1]) if self.window else (WARM_UP * self.horizon, self.horizon)

    def conflicts(self) -> Iterator[tuple[tuple[str, ...], str]]:
        """Mistakes between keys: the key to fix, then the others that the finding rests on, and the message."""
        for key in ("arrivals", "service"):
            if getattr(self, key) is None:
                yield (key,), f"this key is required; add, for example, '{key}: M'"
        if self.mean_rate is None and any(rate.written["shape"] != "table" for rate in self.rate):
            yield ("mean_rate", "rate"), "this key is required; add, for example, 'mean_rate: 100'"
        if self.alpha is None and takes_alpha(self.target) and self.method != ["given"]:
            yield ("alpha", "target", "method"), "this key is required; add, for example, 'alpha: 0.1'"
        if "given" in self.method and self.schedule is None:
            yield (
                ("schedule", "method"),
                "method given needs one; add 'schedule: {every: 1, servers: [12, 15]}'",
            )
        if len({rate.label for rate in self.rate}) < len({str(rate.written) for rate in self.rate}):
            yield ("rate",), "two different rates have the same name; rename one"
        start, end = self.averaged_over
        if end > self.horizon:
            yield ("window", "horizon"), f"it ends after the horizon {self.horizon:g}; end it there or before"
        elif end - start < 2 * self.step:
            yield (
                ("step", "window", "horizon"),
                f"too long for the window [{start:g}, {end:g}]; at most half of it",
            )
        measures = {measure for measure, _ in measures_and_values(self.target, self.alpha)}
        if "abandon" in measures and any(patience.value is None for patience in self.patience):
            yield (
                ("patience", "target"),
                "nobody abandons with patience none; give one, or choose another target",
            )
        if "ol" in self.method and measures - set(DELAY_MEASURES):
            yield ("method", "target"), "ol staffs for a probability of delay only; use srs for other targets"
        unstaffable = set(self.method) - {"poisson", "erlang", "calibrated", "given"}
        for process in self.arrivals or ():
            if unstaffable and process.value.scv == float("inf"):
                message = f"{process.label} has infinite c_A², so {min(unstaffable)} cannot staff it; use calibrated"
                yield ("method", "arrivals"), message
