"""The keys of a plan: staffing from a user's own data. Times carry units."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, field_validator

from peakstaff.config.calendar import Events, Holidays, signed_change
from peakstaff.config.distributions import TimedPatience, TimedService
from peakstaff.config.document import Location
from peakstaff.config.fields import (
    ONE_OR_MORE,
    Probability,
    Seed,
    Servers,
    duration,
    number,
    one_of,
    setting,
)
from peakstaff.config.grid import Conflicts, Occupancy
from peakstaff.config.plan_queues import (
    ClosedHours,
    Concurrency,
    OpeningHours,
    PlanGroupKeys,
    PlanGroups,
    PlanQueues,
    TimeLimit,
    by_name,
    channel_mistakes,
    default_groups,
)
from peakstaff.config.planner_words import PlannerWords
from peakstaff.config.queues import routing_mistakes, with_groups_spelled_out
from peakstaff.config.shifts import ShiftKeys, rules_or_file
from peakstaff.config.source import Source
from peakstaff.config.targets import TimedGoal, measures_and_values, takes_alpha
from peakstaff.errors import InputError
from peakstaff.model.system import Abandoners, Target

if TYPE_CHECKING:
    from peakstaff.reading import Kind


class Plan(PlannerWords, Source):
    """Staffing from a log of arrivals, counts per interval, or a forecast."""

    forecast: bool | None = setting(None, "Whether the file is a forecast, not a history; detected if absent.")
    service: TimedService | None = setting(
        None, 'A mean like `5min`, which stands for `"LN(5min, 1)"`, or a distribution. Fitted from the file if absent.'
    )
    patience: TimedPatience | None = setting(
        None,
        "A mean like `10min`, which stands for `M(10min)`, a distribution, or `none`. "
        "Fitted if absent and the file has waits and outcomes.",
    )
    interval: Annotated[float, *duration(60, 86400)] | None = setting(
        None, "Staffing is constant for this long: `30min`, or a forecast's own intervals."
    )
    target: Annotated[list[TimedGoal], ONE_OR_MORE] = setting(
        "customer_pod",
        "`80/20` for 80% answered within 20 s; a measure with its own values, like `{abandon: 2%}`; "
        "or a measure to hold at `alpha`.",
    )
    alpha: Annotated[list[Probability], ONE_OR_MORE] | None = setting(None, "The target's value, or several.")
    answer_within: TimeLimit = setting("20s", "The service level's time limit.")
    abandoners: Annotated[Abandoners, *one_of(Abandoners)] = setting(
        "count", "How those who give up enter the service level, as in an experiment."
    )
    max_occupancy: Occupancy = setting(None, "Add servers wherever offered load / servers would exceed this.")
    min_servers: Servers = setting(1, "The fewest servers while open.")
    max_servers: Annotated[int, *number(1, 1_000_000, whole=True)] | None = setting(
        None, "The most servers in any interval: the seats, lines or beds that exist."
    )
    confidence: Annotated[float, *number(0.1, 0.99)] | None = setting(
        None, "The chance that this one plan meets its target, like `90%`. Without it, the target is what it expects."
    )
    flex: Annotated[float, *number(0, 1)] | None = setting(
        None, "How far people can be moved from the plan, up or down, like `10%`. It adds `steered` to the backtest."
    )
    notice: Annotated[float, *duration(0, 366 * 86400)] | None = setting(
        None, "How long before they must be told, like `2h` or `1d`."
    )
    shrinkage: Annotated[float, *number(0, 0.95)] | None = setting(
        None,
        "The share of paid time not spent serving, paid breaks included. If absent, the share measured from a file "
        "that shows waits and who was at work, or else none.",
    )
    full_time: Annotated[float, *duration(3600, 168 * 3600)] = setting(
        "40h", "The paid week of one full-time equivalent."
    )
    volume: Annotated[float, *number(0.1, 10), BeforeValidator(signed_change)] = setting(
        1, "Multiplies demand: `1.1`, `110%` or `+10%` for a tenth more."
    )
    holdout: Annotated[float, *number(0, 0.9)] = setting(
        0.33, "The last share of days, on which the backtest tries the procedure. The plan itself uses all days."
    )
    roster: Source | None = setting(None, "Your own roster or report of logins: a file, or `data` and reading keys.")
    shifts: Annotated[
        ShiftKeys | None, BeforeValidator(rules_or_file, json_schema_input_type=ShiftKeys | str | None)
    ] = setting(None, "[Rules](#shifts) by which to turn the plan into shifts, or the name of a file that holds them.")
    arrival_scv: Annotated[float, *number(0, 1000)] | None = setting(
        None, "A forecast's c_A², where the file has none; 1 by default."
    )
    open: OpeningHours | None = setting(
        None,
        "Opening hours, like `08:00-17:00`, or by weekday, like `{Mon-Fri: '8-12, 13-17', Sat: always, Sun: closed}`. "
        "They are detected if absent.",
    )
    outliers: Annotated[str, *one_of(Literal["drop_quiet", "drop", "keep"])] = setting(
        "drop_quiet",
        "What the forecast leaves out: quiet days and surges (`drop_quiet`), busy days too (`drop`), "
        "or nothing (`keep`).",
    )
    drift: bool = setting(
        True, "Whether the forecast follows changes in the level of volume, with trend and season, or keeps one level."
    )
    days_ahead: Annotated[float, *number(1, 3660)] = setting(28, "How many days one plan covers.")
    lead: Annotated[int, *number(0, 366, whole=True)] = setting(
        0, "The days between the last known day and the first planned one: how far ahead you must publish a plan."
    )
    holidays: Holidays = setting(None, "A country or region, like `US` or `DE-BY`, or a list of dates.")
    events: Events = setting(
        {},
        "Changes that you foresee, or that explain the past: `{2027-03-01: +40%, 2027-03-04 to 2027-03-05: closed}`. "
        "The backtest does not foresee a past change, unless it is a closure.",
    )
    concurrency: Concurrency | None = setting(None, "For chat: the conversations that one agent holds at once.")
    closed_hours: ClosedHours | None = setting(
        None,
        "For email and tickets: whether closed hours `count` as waiting (the default), or to `skip` them.",
    )
    queues: PlanQueues | None = setting(None, "[Several queues](#a-plans-queues) by name, each with its own target.")
    groups: PlanGroups | None = setting(
        None,
        "[Who serves them](#a-plans-groups), by name, or `separate` for a team each. By default they share one team.",
    )
    seed: Seed = setting(1, "Decides every random number.")

    @classmethod
    def spelled_out(cls, written: dict[str, Any]) -> dict[str, Any]:
        if not written.get("queues"):  # so that `groups` alone is found to lack them
            return written | ({"groups": {"all": {"serves": ["all"]}}} if written.get("groups") else {})
        return with_groups_spelled_out(written | {"queues": by_name(written["queues"])})

    @field_validator("roster", mode="before")
    @classmethod
    def _bare_file(cls, written: Any) -> Any:
        return {"data": written} if isinstance(written, str | list) else written

    @field_validator("days_ahead", mode="before")
    @classmethod
    def _empty_is_default(cls, written: Any) -> Any:
        return 28 if written is None else written

    @field_validator("interval")
    @classmethod
    def _divides_a_day(cls, seconds: float | None) -> float | None:
        if seconds and (seconds % 60 or 86400 % seconds):
            raise InputError("it must be whole minutes that divide a day, like 15min, 30min or 1h")
        return seconds

    @property
    def kind(self) -> "Kind":
        """What to read the file as."""
        return "demand" if self.forecast is None else "forecast" if self.forecast else "history"

    @property
    def targets(self) -> list[Target]:
        goals = measures_and_values(self.target, self.alpha)
        return [Target(*goal, self.answer_within, self.abandoners) for goal in goals]

    @property
    def uses_alpha(self) -> bool:
        if not self.queues:
            return takes_alpha(self.target)
        return any(takes_alpha(own.target or self.target) and not own.alpha for own in self.queues.values())

    def reading(self, queue: str | None = None) -> dict[str, Any]:
        """Of the whole file, or of one queue."""
        own = self.by_queue[queue] if queue else self
        options = Source.reading(own) | {"needs_durations": own.service is None}
        if queue and self.queues and (values := self.queues[queue].rows_called(queue)):
            options["queues"] = values
        others = [each.columns for name, each in (self.queues or {}).items() if name != queue and each.columns]
        if queue and others:
            options["others_columns"] = sorted({name for columns in others for name in columns.names})
        return options | ({"overlaps": "keep"} if (own.concurrency or 1) > 1 else {})

    @property
    def by_queue(self) -> dict[str, "Plan"]:
        """Each queue as a plan of its own, with random numbers of its own."""
        plans = {}
        for place, (name, own) in enumerate((self.queues or {}).items()):
            keys = {key: value for key, value in own if value is not None and key != "values"}
            keys["columns"] = self.columns.model_copy(
                update=own.columns.model_dump(exclude_none=True) if own.columns else {}
            )
            keys["events"] = dict(sorted((self.events | (own.events or {})).items()))
            alone = dict.fromkeys(("queues", "groups", "roster", "shifts"))
            plans[name] = self.model_copy(update=keys | alone | {"seed": self.seed + place})
        return plans

    @property
    def all_groups(self) -> dict[str, PlanGroupKeys]:
        queues = self.by_queue
        return self.groups or default_groups(
            {name: own.targets[0] for name, own in queues.items()},
            {name: own.concurrency or 1 for name, own in queues.items()},
        )

    def _mistakes_of_queues(self) -> Iterator[tuple[Location, str]]:
        queues = self.by_queue
        for name, own in queues.items():
            if own.alpha is None and takes_alpha(own.target):
                yield ("queues", name), "it has no target; add one like 'target: 80/20', here or for the whole plan"
        groups = self.groups or {"": PlanGroupKeys(serves=list(queues))}
        yield from routing_mistakes(queues, {name: group.as_axes() for name, group in groups.items()})
        if self.max_servers and self.max_servers < (floors := sum(group.min_servers for group in groups.values())):
            yield ("max_servers",), f"it is below the groups' min_servers, which add up to {floors}; raise it"
        concurrency = {name: own.concurrency or 1 for name, own in queues.items()}
        yield from channel_mistakes(self.queues or {}, self.groups or {}, concurrency)

    def conflicts(self) -> Conflicts:
        if self.flex and self.notice is None:
            yield ("flex",), "it needs `notice` too: how long before people must be told, like 'notice: 2h'"
        if self.max_servers and self.max_servers < self.min_servers:
            yield ("max_servers",), f"it is below min_servers, {self.min_servers}; raise it, or lower that"
        if self.queues:
            yield from (
                ((place, "queues", "groups", "target", "alpha"), text) for place, text in self._mistakes_of_queues()
            )
        elif self.groups:
            yield ("groups", "queues"), "groups serve queues; add `queues`, or remove this"
        elif self.alpha is None and takes_alpha(self.target):
            yield (
                ("alpha", "target", "queues"),
                (
                    "this key is required; add 'alpha: 0.1' for one caller in ten to wait, "
                    "or 'target: 80/20' for 80% answered within 20 s"
                ),
            )
