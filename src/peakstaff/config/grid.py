"""The keys of an experiment's grid."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import field_validator

from peakstaff.analysis.columns import AXES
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
from peakstaff.config.queues import (
    ONE_GROUP,
    GroupKeys,
    Groups,
    OwnQueue,
    Queues,
    routing_mistakes,
    with_groups_spelled_out,
)
from peakstaff.config.targets import Goal, measures_and_values, takes_alpha
from peakstaff.config.timetables import GivenSchedule, RateShape
from peakstaff.errors import InputError
from peakstaff.model.system import Abandoners, Takes
from peakstaff.staffing.methods import DELAY_MEASURES, METHODS, TAKE_EXPONENT
from peakstaff.staffing.policy import SQUARE_ROOT

WARM_UP = 3 / 8  # of the horizon, by default: the paper's [36, 96]
CASE_KEYS = (*AXES, "then", "queues", "groups")
MOST_STAGES = 5
MOST_BY_DEFAULT = 100_000  # replications, with `precision`
NEEDS_SCHEDULE = "method given needs one; add 'schedule: {every: 1, servers: [12, 15]}'"
Occupancy = Annotated[Annotated[float, *number(0.01, 1)] | None, NONE_ALLOWED]
Budget = Annotated[int, *number(500, 10_000_000, whole=True)]


# The key to fix, or the path to it; then the other keys behind the finding; and the message.
Conflicts = Iterator[tuple[tuple[Any, ...], str]]


class QueueKeys(Section):
    """One queue and its staffing."""

    service: Annotated[list[Service], ONE_OR_MORE] | None = setting(
        None, "The distribution of service times. Required."
    )
    patience: Annotated[list[Patience], ONE_OR_MORE] = setting(
        "none", "How long a customer waits before abandoning. With `D(0)`, whoever cannot start at once is lost."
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
    exponent: Annotated[list[Annotated[float, *number(0, 2)]], ONE_OR_MORE] = setting(
        SQUARE_ROOT,
        "c in the staffing m + β m^c of `srs`, and in the staffing that `calibrated` starts from. "
        "Unless it is 0.5 and c_A² is finite, β is found by simulation.",
    )
    schedule: GivenSchedule | None = setting(None, "The staffing of `method: given`.")
    min_servers: Servers | None = setting(
        None, "The fewest servers at any time: 1, or 0 for `given`. With `queues`, the fewest who can serve each."
    )
    max_occupancy: Occupancy = setting(None, "Add servers wherever offered load / servers would exceed this.")
    interval_level: Annotated[Any, *one_of(Literal["mean", "peak"])] = setting(
        "mean", "Whether a formula staffs an interval for its `mean` or its `peak` requirement."
    )
    answer_within: NonNegative | None = setting(
        None, "The service level's time limit; a tenth of the mean service time by default."
    )
    abandoners: Annotated[Abandoners, *one_of(Abandoners)] = setting(
        "count",
        "In the service level they `count` as missed, or are left out: all (`exclude`), "
        "or those who leave within the time limit (`exclude_short`).",
    )

    def conflicts(self) -> Conflicts:
        if self.service is None:
            yield ("service",), "this key is required; add, for example, 'service: M'"
        if self.alpha is None and takes_alpha(self.target) and self.method != ["given"]:
            yield ("alpha", "target", "method"), "this key is required; add, for example, 'alpha: 0.1'"
        if "given" in self.method and self.schedule is None:
            yield ("schedule", "method"), NEEDS_SCHEDULE
        measures = {measure for measure, _ in measures_and_values(self.target, self.alpha)}
        if "abandon" in measures and self.may_keep_everyone:
            yield ("patience", "target"), "nobody abandons with patience none; give one, or choose another target"
        if "customer_wait" in measures and any(each.value and not each.value.mean for each in self.patience):
            yield ("target", "patience"), "nobody waits with patience D(0); choose another target, like abandon"
        if "ol" in self.method and measures - set(DELAY_MEASURES):
            yield ("method", "target"), "ol staffs for a probability of delay only; use srs for other targets"
        if self.exponent != [SQUARE_ROOT] and not set(self.method) & set(TAKE_EXPONENT):
            yield ("exponent", "method"), "only srs and calibrated take one; add 'method: srs', or remove it"

    @property
    def uses_alpha(self) -> bool:
        return takes_alpha(self.target)

    @property
    def may_keep_everyone(self) -> bool:
        return any(patience.value is None for patience in self.patience)


class LaterStage(QueueKeys):
    """A further queue, fed by the one before it; see [queues in series](../docs/guides/stages.md).
    It also takes an experiment's `service`, `patience` and keys from `target` to `abandoners`, but inherits none."""

    takes: Annotated[list[Annotated[Takes, *one_of(Takes)]], ONE_OR_MORE] = setting(
        "served", "Those `served` at the stage before, or those who `abandoned` it. An axis."
    )
    share: Annotated[list[Annotated[float, *number(0.000001, 1)]], ONE_OR_MORE] = setting(
        1, "The chance that each of them comes here; the others leave. An axis."
    )

    def conflicts(self) -> Conflicts:
        yield from super().conflicts()
        if self.schedule and "given" not in self.method:
            yield ("schedule", "method"), "no method here uses it; add 'method: given', or remove it"
        if self.alpha and not takes_alpha(self.target):
            yield ("alpha", "target"), "every target has its own value, so this is unused; remove it"


class Grid(QueueKeys):
    """Each key from `arrivals` to `exponent` is an axis: it takes one value or a list. The grid is their product."""

    arrivals: Annotated[list[Arrivals], ONE_OR_MORE] | None = setting(
        None,
        "How bursty arrivals are, given as the distribution of the gaps between them: `M` is Poisson, `H2(1,4)` is "
        "burstier, and `E2` and `D` are smoother. Its mean is always 1, because `rate` and `mean_rate` say how "
        "many arrive. Required.",
    )
    rate: Annotated[list[RateShape], ONE_OR_MORE] = setting(
        "sinusoid", "How the arrival rate varies over time; see [Rates](#rates)."
    )
    mean_rate: Annotated[list[Positive], ONE_OR_MORE] | None = setting(
        None, "Arrivals per unit of time. Required unless the rate is a table."
    )
    then: Annotated[list[LaterStage], ONE_OR_MORE] | None = setting(
        None, "A list of up to four [further stages](#then)."
    )
    queues: Queues | None = setting(None, "[Several queues](#queues), by name. Their defaults are the keys here.")
    groups: Groups | None = setting(
        None,
        "The [groups](#groups) that serve them, by name, in the order in which an arrival tries them; or `separate`, "
        f"for a group to each queue. By default one group, `{ONE_GROUP}`, serves all.",
    )
    load_from: Annotated[str, *one_of(Literal["past", "empty"])] = setting(
        "past", "The offered load counts the indefinite `past`, or starts `empty` at time 0."
    )
    horizon: Positive = setting(96, "How long a replication lasts.")
    step: Positive = setting(0.05, "The time between probes, the virtual customers who test whether one would wait.")
    window: list[NonNegative] | None = setting(
        None, "`[from, to]` for averages; by default the last 5/8 of the horizon, so [36, 96]."
    )
    seed: Seed = setting(1, "Decides every random number.")
    replications: Annotated[int, *number(1, 10_000_000, whole=True)] = setting(
        1000, "How many times each cell is simulated. With `precision` it is the most to spend, and 100,000 by default."
    )
    precision: Annotated[Positive | None, NONE_ALLOWED] = setting(
        None, "Simulate each cell until the 95% interval of its targeted measure has this half-width, like `0.002`."
    )
    shard_size: Annotated[int, *number(1, 100_000, whole=True)] = setting(
        500,
        "Replications in one stored file. It does not change the results, but `precision` stops at a multiple of it.",
    )
    calibration_replications: Budget = setting(
        12_000,
        "The most replications that `calibrated` may use to staff one cell. "
        "A quarter as many measure what reaches a later stage. With `queues`, each is served many times.",
    )

    @classmethod
    def spelled_out(cls, written: dict[str, Any]) -> dict[str, Any]:
        written = with_groups_spelled_out({"arrivals": "M", **written} if written.get("queues") else written)
        is_precise = str(written.get("precision")).strip().lower() != "none"
        return {"replications": MOST_BY_DEFAULT, **written} if is_precise else written

    @field_validator("window")
    @classmethod
    def _two_times(cls, window: list[float] | None) -> list[float] | None:
        if window is not None and (len(window) != 2 or window[0] >= window[1]):
            raise InputError("expected [from, to] with from below to, like [36, 96]")
        return window

    @property
    def averaged_over(self) -> tuple[float, float]:
        return (self.window[0], self.window[1]) if self.window else (WARM_UP * self.horizon, self.horizon)

    @property
    def stages(self) -> list[QueueKeys]:
        return [self, *(self.then or ())]

    @property
    def teams(self) -> dict[str, GroupKeys]:
        """The groups. Where there is only one, the experiment's `schedule` may be its."""
        groups = self.groups or {ONE_GROUP: GroupKeys.model_validate({"serves": list(self.queues or ())})}
        if len(groups) > 1 or not self.schedule:
            return groups
        return {
            name: own.model_copy(update={"schedule": own.schedule or [self.schedule]}) for name, own in groups.items()
        }

    @property
    def leaves_schedule_to_groups(self) -> bool:
        return bool(self.groups and all(own.schedule for own in self.groups.values()))

    def of_queue(self, own: OwnQueue) -> "Grid":
        """With one queue's axes in place of the experiment's."""
        return self.model_copy(update={key: values for key, values in own if values and key in AXES})

    @property
    def uses_alpha(self) -> bool:
        goals = [own.target or self.target for own in self.queues.values()] if self.queues else [self.target]
        return any(map(takes_alpha, goals))

    def _conflicts_of_stages(self) -> Conflicts:
        if len(self.stages) > MOST_STAGES:
            yield ("then",), f"this makes {len(self.stages)} stages, and the limit is {MOST_STAGES}; remove some"
        for place, (before, stage) in enumerate(zip(self.stages, self.then or (), strict=False), 2):
            for keys, message in stage.conflicts():
                yield ("then",), f"stage {place}, {keys[0]}: {message}"
            if "abandoned" in stage.takes and before.may_keep_everyone:
                message = f"stage {place} takes those who abandoned stage {place - 1}, but nobody does"
                yield ("then", "patience"), f"{message}; give that stage a patience, like D(0)"

    def _conflicts_of_groups(self) -> Conflicts:
        for location, message in routing_mistakes(self.queues or (), self.teams):
            yield (location, "groups"), message
        for name, group in self.teams.items() if "given" in self.method else ():
            if group.schedule is None:
                key = ("groups", name, "schedule") if self.groups else "schedule"
                yield (key, "groups", "schedule", "method"), NEEDS_SCHEDULE
        if self.then:
            yield ("then",), "stages cannot be combined with `queues`; remove one of the two"
        if self.exponent != [SQUARE_ROOT]:
            yield ("exponent",), "several queues take none; remove it, and use 'method: calibrated'"

    def _conflicts_of_queue(self, name: str, own: OwnQueue) -> Conflicts:
        merged = self.of_queue(own)
        for keys, message in merged._conflicts_alone():
            if keys[0] in OwnQueue.model_fields:
                yield (("queues", name, keys[0]), *keys), message
            elif keys[0] not in ("schedule", "exponent", "then"):
                yield keys, message
        if own.alpha and not takes_alpha(merged.target):
            yield (("queues", name, "alpha"), "target"), "its target has its own value, so this is unused; remove it"

    def conflicts(self) -> Conflicts:
        if self.queues:
            yield from self._conflicts_of_groups()
            for name, own in self.queues.items():
                yield from self._conflicts_of_queue(name, own)
        else:
            yield from (((*keys, "queues"), message) for keys, message in self._conflicts_alone())
            if self.groups:
                yield ("groups", "queues"), "there are no `queues` for them to serve; add some, or remove it"

    def _conflicts_alone(self) -> Conflicts:
        if self.arrivals is None:
            yield ("arrivals",), "this key is required; add, for example, 'arrivals: M'"
        yield from super().conflicts()
        yield from self._conflicts_of_stages()
        if self.mean_rate is None and any(rate.written["shape"] != "table" for rate in self.rate):
            yield ("mean_rate", "rate"), "this key is required; add, for example, 'mean_rate: 100'"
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
        unstaffable = set(self.method) - {"poisson", "erlang", "calibrated", "given"}
        if "exponent" in self.model_fields_set and not self.queues:
            unstaffable -= {"srs"}
        for process in self.arrivals or ():
            if unstaffable and process.value.scv == float("inf"):
                message = f"{process.label} has infinite c_A², so {min(unstaffable)} cannot staff it; use calibrated"
                yield ("method", "arrivals"), message if self.queues else f"{message}, or srs with an `exponent`"
