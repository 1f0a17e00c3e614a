"""The keys of a plan's `queues` and `groups`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, NoReturn

from pydantic import AfterValidator, BeforeValidator

from peakstaff.config.calendar import Events
from peakstaff.config.distributions import TimedPatience, TimedService
from peakstaff.config.document import Location, standard_key
from peakstaff.config.fields import (
    ONE_OR_MORE,
    REQUIRED,
    Probability,
    Section,
    Servers,
    duration,
    number,
    one_of,
    setting,
)
from peakstaff.config.planner_words import PlannerWords, in_standard_words
from peakstaff.config.queues import ONE_GROUP, GroupKeys, Label, named_groups, named_sections
from peakstaff.config.source import Columns, Words
from peakstaff.config.targets import TimedGoal
from peakstaff.errors import InputError
from peakstaff.model.group import Order
from peakstaff.model.system import Abandoners, Target
from peakstaff.model.week import DAY


def _readable_hours(hours: str | dict[str, str]) -> str | dict[str, str]:
    from peakstaff.forecasting.opening_hours import given_hours

    try:
        given_hours(hours, 60)
    except InputError as error:
        raise InputError(str(error).removeprefix("open: ")) from None
    return hours


OpeningHours = Annotated[str | dict[str, str], AfterValidator(_readable_hours)]
TimeLimit = Annotated[float, *duration(0, 30 * DAY)]
Concurrency = Annotated[int, *number(1, 20, whole=True)]
ClosedHours = Annotated[str, *one_of(Literal["count", "skip"])]


def _refuse(key: str, message: str) -> NoReturn:
    raise InputError(f"{key}: {message}")


class PlanQueue(PlannerWords):
    """One of [several queues](../docs/guides/planning-several-queues.md). It also takes a plan's `service`,
    `patience`, `target`, `alpha`, `answer_within`, `abandoners`, `concurrency`, `closed_hours` and `open`. What it
    leaves out is the plan's. A target alone, like `sales: 80/20`, will do."""

    values: Words | None = setting(None, "What its rows have in `columns.queue`; by default, its own name.")
    columns: Columns | None = setting(
        None, "Its own columns, where they differ. With its own `count`, it takes every row."
    )
    service: TimedService | None = None
    patience: TimedPatience | None = None
    target: Annotated[list[TimedGoal], ONE_OR_MORE] | None = None
    alpha: Annotated[list[Probability], ONE_OR_MORE] | None = None
    answer_within: TimeLimit | None = None
    abandoners: Annotated[Abandoners, *one_of(Abandoners)] | None = None
    concurrency: Concurrency | None = None
    closed_hours: ClosedHours | None = None
    open: OpeningHours | None = None
    events: Events | None = setting(None, "Its own `events`, which add to the plan's and prevail on the same date.")

    @classmethod
    def spelled_out(cls, written: dict[str, Any]) -> dict[str, Any]:
        return in_standard_words({standard_key(key): value for key, value in written.items()}, _refuse)

    def rows_called(self, name: str) -> list[str]:
        """The values that its rows have; none if it takes every row."""
        return self.values or ([] if self.columns and self.columns.count else [name])


class PlanGroupKeys(Section):
    """People with the same skills. A new customer goes to the first group, as written, that has someone free."""

    serves: Annotated[list[Label], ONE_OR_MORE] = setting(REQUIRED, "Its queues, like `[sales, support]`.")
    order: Annotated[Order, *one_of(Order)] = setting("fifo", str(GroupKeys.model_fields["order"].description))
    cost: Annotated[float, *number(0.000001, 10**9)] = setting(1, "Of an hour of one of its people, in any unit.")
    min_servers: Servers = setting(0, "The fewest serving in this group, while any of its queues is open.")
    max_servers: Servers | None = setting(None, "The most.")

    def as_axes(self) -> GroupKeys:
        return GroupKeys.model_construct(
            serves=[self.serves], min_servers=[self.min_servers], max_servers=[self.max_servers]
        )


def by_name(queues: Any) -> Any:
    """A list of names is a short form."""
    is_list = isinstance(queues, list) and all(isinstance(name, str | int) for name in queues)
    return dict.fromkeys(queues) if is_list else queues


def with_long_targets(queues: Any) -> Any:
    """A target in the place of a queue's keys is a short form."""
    if not isinstance(queues, dict):
        return queues
    return {name: {"target": keys} if isinstance(keys, str) else keys for name, keys in queues.items()}


def _queues(written: Any) -> Any:
    return named_sections(with_long_targets(by_name(written)))


PlanQueues = Annotated[
    dict[Label, PlanQueue],
    BeforeValidator(_queues, json_schema_input_type=dict[str, PlanQueue | str | None] | list[str]),
]
PlanGroups = Annotated[
    dict[Label, PlanGroupKeys], BeforeValidator(named_groups, json_schema_input_type=dict[str, PlanGroupKeys] | str)
]


def default_groups(targets: Mapping[str, Target], concurrency: Mapping[str, int]) -> dict[str, PlanGroupKeys]:
    """One team for each concurrency. Work that can wait comes after the rest."""
    groups = {}
    for held in dict.fromkeys(concurrency.values()):
        names = [name for name in targets if concurrency[name] == held]
        label = ONE_GROUP if len(names) == len(targets) else " + ".join(names)
        if any(targets[name].allows_backlog for name in names):
            ranked = sorted(names, key=lambda name: targets[name].answer_within)
            groups[label] = PlanGroupKeys(serves=ranked, order="priority")
        else:
            groups[label] = PlanGroupKeys(serves=names)
    return groups


def channel_mistakes(
    queues: Mapping[str, PlanQueue], groups: Mapping[str, PlanGroupKeys], concurrency: Mapping[str, int]
) -> Iterator[tuple[Location, str]]:
    for name, group in groups.items():
        if len({concurrency[queue] for queue in group.serves if queue in concurrency}) > 1:
            yield ("groups", name, "serves"), "its queues differ in `concurrency`; give chat a group of its own"
    owners: dict[tuple[str, str], str] = {}
    for name, queue in queues.items():
        counted = str(queue.columns.count if queue.columns else None)
        for value in queue.rows_called(name) or [""]:
            if (first := owners.setdefault((value.casefold(), counted), name)) != name:
                yield ("queues", name), f"it has the same arrivals as {first!r}; change its `values` or `columns.count`"
