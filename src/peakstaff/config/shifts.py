"""The keys of shift rules, in a plan or in a file of their own."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from peakstaff.config.document import Location, read_document, standard_key
from peakstaff.config.fields import (
    NONE_ALLOWED,
    REQUIRED,
    Section,
    duration,
    existing_file,
    number,
    problems,
    refuse,
    setting,
)
from peakstaff.config.shift_values import After, Days, Length, Lengths, People, Starts
from peakstaff.errors import InputError
from peakstaff.model.week import DAY
from peakstaff.shifts.rules import Break, Rules, ShiftType

MOST_TYPES, MOST_BREAKS = 50, 6


class BreakKeys(Section):
    """Its time is chosen for each person and day. One person's breaks never overlap."""

    length: Length = setting(REQUIRED, "Like `30min`.")
    after: After = setting(REQUIRED, "Its earliest and latest start, from the start of the shift: `[3h, 5h]`.")
    paid: bool = setting(True, "Whether it counts as paid time.")


class TypeKeys(Section):
    length: Lengths = setting(REQUIRED, "From start to end, with the breaks: `8.5h`, or a range like `4h-8h`.")
    starts: Starts = setting("00:00-24:00", "A time, a range with both ends like `07:00-12:30`, or a list of them.")
    days: Days = setting("all", "The weekdays on which it may start, like `Mon-Fri`.")
    breaks: list[BreakKeys] = setting([], "Its breaks.")
    cost: Annotated[float, *number(0.001, 10**7)] | None = setting(
        None, "Of a paid hour. If the types have one, the cost is minimised in place of the paid hours."
    )
    max_share: Annotated[float, *number(0, 1)] | None = setting(None, "Its largest share of the number of shifts.")
    max_people: People = setting(None, "As for all types together, but of this one.")
    min_people: People = setting(None, "The fewest of its shifts that start on each day on which it can be worked.")

    @classmethod
    def spelled_out(cls, written: dict[str, Any]) -> dict[str, Any]:
        if misplaced := {"days_on", "days_off"}.intersection(map(standard_key, written)):
            raise InputError(f"`{min(misplaced)}` holds for all types; move it out, to stand beside `types`")
        listed = {
            key: [] if value is None else [value] for key, value in written.items() if not isinstance(value, list)
        }
        return {
            key: listed.get(key, value) if standard_key(key) == "breaks" else value for key, value in written.items()
        }

    def _mistakes(self) -> Iterator[tuple[Location, str]]:
        shortest, longest = self.length
        if not shortest:
            yield ("length",), "it must be above 0"
        if self.max_people is not None and (self.min_people or 0) > self.max_people:
            yield ("min_people",), "it is above this type's `max_people`; lower it, or raise that"
        if len(self.breaks) > MOST_BREAKS:
            yield ("breaks",), f"a shift may have at most {MOST_BREAKS} breaks"
            return
        late = [place for place, each in enumerate(self.breaks) if each.after[0] + each.length > shortest]
        for place in late:
            if self.breaks[place].after[0] + self.breaks[place].length <= longest:
                problem = "the break would end after the shortest shift; give shifts without it a type of their own"
            else:
                problem = "the break would end after the shift; count from the shift's start"
            yield ("breaks", place, "after"), problem
        for place in (place for place, each in enumerate(self.breaks) if not each.length):
            yield ("breaks", place, "length"), "it must be above 0"
        if self.breaks and sum(each.length for each in self.breaks) >= shortest:
            yield ("breaks",), "they leave no time for work; shorten them"
        elif not late and not any(map(self._fit_in_order, itertools.permutations(self.breaks))):
            yield ("breaks",), "one person cannot take them all without overlap; widen their `after`"

    def _fit_in_order(self, breaks: tuple[BreakKeys, ...]) -> bool:
        free_from = 0.0
        for each in breaks:
            if free_from > each.after[1]:
                return False
            free_from = max(free_from, each.after[0]) + each.length
        return free_from <= self.length[0]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        refuse(self._mistakes())
        return self

    def shift_type(self, name: str) -> ShiftType:
        breaks = tuple(Break(each.length, each.after, each.paid) for each in self.breaks)
        shortest, longest = self.length
        limits = self.max_share, self.max_people, self.min_people or None
        return ShiftType(
            name, shortest, self.starts, self.days, breaks, self.cost, *limits, longest if longest > shortest else None
        )


class ShiftKeys(Section):
    """The rules of [shifts](../docs/guides/shifts.md): a plan's `shifts`, or the file for `peakstaff shifts`."""

    types: dict[str, TypeKeys] = setting(REQUIRED, "The types of shift, by name.")
    max_start_times: Annotated[Annotated[int, *number(1, 1440, whole=True)] | None, NONE_ALLOWED] = setting(
        None, "The most clock times at which shifts start, over all days and types."
    )
    days_on: Annotated[Annotated[int, *number(1, 7, whole=True)] | None, NONE_ALLOWED] = setting(
        None, "Weekly tours: each person works this many days in a row, with one type, start time and length."
    )
    days_off: Annotated[Annotated[int, *number(0, 6, whole=True)] | None, NONE_ALLOWED] = setting(
        None, "Another way to give `days_on`: the rest of the week."
    )
    max_people: People = setting(None, "The most shifts that start on one day; with `days_on`, the most people in all.")
    time_limit: Annotated[float, *duration(0.01, DAY)] | None = setting(
        None,
        "How long `peakstaff shifts` searches for a better roster and a proof; `2min` if absent. "
        "A plan does not use it, and says so.",
    )

    def _mistakes(self) -> Iterator[tuple[Location, str]]:
        kinds = self.types.values()
        if self.days_on and self.days_off is not None and self.days_on + self.days_off != 7:
            yield ("days_off",), "tours repeat every week, so `days_on` and `days_off` must add up to 7"
        if not 1 <= len(kinds) <= MOST_TYPES:
            yield ("types",), f"give from 1 to {MOST_TYPES} types, like `full: {{length: 8h}}`"
        elif sum(1 if kind.max_share is None else kind.max_share for kind in kinds) < 1 - 1e-9:
            yield ("types",), "their `max_share` add up to less than 100%; raise or remove one"
        for name, kind in self.types.items():
            if not re.fullmatch(r"[^\W_][^\x00-\x1f]{0,63}", name):
                yield ("types", name), "a name has up to 64 characters, and starts with a letter or digit"
            if kind.cost is None and any(other.cost for other in kinds):
                yield ("types", name), "other types have a `cost`; give this one too"

    @model_validator(mode="after")
    def _possible(self) -> Self:
        refuse(self._mistakes())
        return self

    def rules(self) -> Rules:
        """In order of name, so that reordering the types changes no roster."""
        types = tuple(kind.shift_type(name) for name, kind in sorted(self.types.items()))
        days_on = self.days_on if self.days_off is None else 7 - self.days_off
        return Rules(types, self.max_start_times, days_on, self.max_people, self.time_limit or Rules.time_limit)


class WholeDayTypeKeys(TypeKeys):
    length: Lengths = setting("8h", "It only sets the paid hours.")


class WholeDayKeys(ShiftKeys):
    """For a table of whole days, which needs neither types nor lengths."""

    types: dict[str, Annotated[WholeDayTypeKeys, BeforeValidator(lambda keys: keys or {})]] = setting(  # type: ignore[assignment]
        {"day": {}}, "The types of shift, by name."
    )

    @classmethod
    def spelled_out(cls, written: dict[str, Any]) -> dict[str, Any]:
        """The keys of the only type may stand bare."""
        of_type = TypeKeys.model_fields.keys() - cls.model_fields.keys()
        bare = {key: value for key, value in written.items() if standard_key(key) in of_type}
        if not bare or "types" in map(standard_key, written):
            return written
        return {key: value for key, value in written.items() if key not in bare} | {"types": {"day": bare}}

    def rules(self) -> Rules:
        rules = super().rules()
        return replace(rules, types=tuple(kind.as_whole_day() for kind in rules.types), max_start_times=None)


def _find_rules(values: dict[str, Any]) -> tuple[Location, dict[str, Any]]:
    """They stand bare, under `shifts`, or in the only plan of a config."""
    keys = {standard_key(key): key for key in values}
    if "plans" in keys and isinstance(plans := values[keys["plans"]], dict) and len(plans) == 1:
        ((name, plan),) = plans.items()
        above, found = _find_rules(plan) if isinstance(plan, dict) else ((), {})
        if above:
            return (keys["plans"], name, *above), found
    if "shifts" in keys and "types" not in keys and isinstance(values[keys["shifts"]], dict):
        return (keys["shifts"],), values[keys["shifts"]]
    return (), values


def read_rules(path: Path, changes: dict[str, Any] | None = None, *, whole_days: bool = False) -> ShiftKeys:
    document = read_document([path], usual_keys="'types:'")
    above, written = _find_rules(document.values)
    kept = {key: value for key, value in written.items() if standard_key(key) not in map(standard_key, changes or {})}
    try:
        keys = (WholeDayKeys if whole_days else ShiftKeys).model_validate(kept | (changes or {}))
    except ValidationError as error:
        for location, message in problems(error):
            document.complain((*above, *location), message)
    if document.problems:
        raise InputError("\n  ".join(document.problems))
    return keys


def rules_or_file(written: Any, info: ValidationInfo) -> Any:
    """`--set shifts=FILE --set shifts.max_people=9` arrives with the file under `data`."""
    if isinstance(written, str | Path):
        return None if str(written).strip().lower() == "none" else read_rules(existing_file(written, info))
    if isinstance(written, dict) and "data" in written:
        return read_rules(existing_file(written["data"], info), {key: written[key] for key in written if key != "data"})
    return written
