"""The keys of an experiment's `queues` and `groups`."""

from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator, WithJsonSchema

from peakstaff.config.distributions import Arrivals, Patience, Service
from peakstaff.config.document import Location
from peakstaff.config.fields import (
    NONE_ALLOWED,
    ONE_OR_MORE,
    REQUIRED,
    NonNegative,
    Positive,
    Probability,
    Section,
    Servers,
    number,
    one_of,
    setting,
)
from peakstaff.config.targets import Goal
from peakstaff.config.timetables import GivenSchedule, RateShape
from peakstaff.errors import InputError, suggest
from peakstaff.model.group import Order
from peakstaff.model.system import MOST_GROUPS, MOST_QUEUES, Abandoners

SEPARATE, ONE_GROUP = "separate", "all"
LONGEST_NAME = 64


def _label(written: Any) -> str:
    name = str(written).strip() if isinstance(written, str | int) else ""
    if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
        raise InputError(f"expected a name of up to {LONGEST_NAME} characters on one line")
    return name


def _lists_of_queues(written: Any) -> Any:
    """`A` and `[A, B]` are one value of the axis, and `[[A, B], [B, A]]` is two."""
    listed = list(written) if isinstance(written, list | tuple) else [written]
    lists = listed if any(isinstance(each, list | tuple) for each in listed) else [listed]
    if not all(lists):
        raise InputError("the list is empty; name at least one queue")
    return lists


Label = Annotated[str, PlainValidator(_label), WithJsonSchema({"type": "string"})]


class OwnQueue(Section):
    """One of [several queues](../docs/guides/experiments-with-several-queues.md). It takes an experiment's
    `arrivals`, `service`, `patience`, `rate`, `mean_rate`, `target`, `alpha`, `answer_within` and `abandoners`.
    Each is an axis here. What it leaves out is the experiment's, and `arrivals` is `M` if neither gives it."""

    arrivals: Annotated[list[Arrivals], ONE_OR_MORE] | None = None
    service: Annotated[list[Service], ONE_OR_MORE] | None = None
    patience: Annotated[list[Patience], ONE_OR_MORE] | None = None
    rate: Annotated[list[RateShape], ONE_OR_MORE] | None = None
    mean_rate: Annotated[list[Positive], ONE_OR_MORE] | None = None
    target: Annotated[list[Goal], ONE_OR_MORE] | None = None
    alpha: Annotated[list[Probability], ONE_OR_MORE] | None = None
    answer_within: Annotated[list[NonNegative], ONE_OR_MORE] | None = None
    abandoners: Annotated[list[Annotated[Abandoners, *one_of(Abandoners)]], ONE_OR_MORE] | None = None


class GroupKeys(Section):
    """Servers with the same skills. Each key is an axis."""

    serves: Annotated[
        list[list[Label]], BeforeValidator(_lists_of_queues, json_schema_input_type=str | list[str] | list[list[str]])
    ] = setting(REQUIRED, "Its queues, like `[A, B]`. As an axis, a list of such lists.")
    order: Annotated[list[Annotated[Order, *one_of(Order)]], ONE_OR_MORE] = setting(
        "fifo",
        "Whom a free server takes: who came first (`fifo`), who is in the queue listed first (`priority`), "
        "or who has the least time left of `answer_within` (`deadline`).",
    )
    cost: Annotated[list[Annotated[float, *number(0.000001, 10**9)]], ONE_OR_MORE] = setting(
        1, "Of one server for one unit of time, overtime included."
    )
    min_servers: Annotated[list[Servers], ONE_OR_MORE] = setting(0, "The fewest in this group at any time.")
    max_servers: Annotated[list[Annotated[Servers | None, NONE_ALLOWED]], ONE_OR_MORE] = setting("none", "The most.")
    schedule: Annotated[list[GivenSchedule], ONE_OR_MORE] | None = setting(
        None, "Its head counts for `method: given`, written as a [`schedule`](#schedule)."
    )


def named_sections(written: Any) -> Any:
    if isinstance(written, dict) and not written:
        raise InputError("it is empty; name at least one, or remove the key")
    return (
        {name: {} if keys is None else keys for name, keys in written.items()} if isinstance(written, dict) else written
    )


def named_groups(written: Any) -> Any:
    if isinstance(written, str):
        raise InputError(f"expected `{SEPARATE}`, or groups by name, like {{team: {{serves: [A, B]}}}}")
    return named_sections(written)


Queues = Annotated[dict[Label, OwnQueue], BeforeValidator(named_sections)]
Groups = Annotated[
    dict[Label, GroupKeys], BeforeValidator(named_groups, json_schema_input_type=dict[str, GroupKeys] | str)
]


def with_groups_spelled_out(written: dict[str, Any]) -> dict[str, Any]:
    """`groups: separate` is a group for each queue, of the same name."""
    if str(written.get("groups")).strip().lower() != SEPARATE:
        return written
    queues = written.get("queues")
    is_usable = isinstance(queues, Mapping) and queues
    return written | {"groups": {name: {"serves": [name]} for name in queues or ()} if is_usable else None}


def routing_mistakes(queues: Collection[str], groups: Mapping[str, GroupKeys]) -> Iterator[tuple[Location, str]]:
    for key, count, limit in (("queues", len(queues), MOST_QUEUES), ("groups", len(groups), MOST_GROUPS)):
        if count > limit:
            yield (key,), f"there are {count} {key}, and the limit is {limit}; merge some"
    for name, group in groups.items():
        for served in group.serves:
            for queue in served:
                if queue not in queues:
                    yield ("groups", name, "serves"), f"there is no queue {queue!r}; {suggest(queue, queues)}"
                elif served.count(queue) > 1:
                    yield ("groups", name, "serves"), f"{queue!r} is listed twice; keep one"
        if any(most is not None and most < max(group.min_servers) for most in group.max_servers):
            yield ("groups", name, "max_servers"), "it is below min_servers; raise it"
    for queue in queues:
        if not any(all(queue in served for served in group.serves) for group in groups.values()):
            is_sometimes = any(queue in served for group in groups.values() for served in group.serves)
            when = " in some cells" if is_sometimes else ""
            yield ("queues", queue), f"no group serves this queue{when}; add it to the `serves` of one"
