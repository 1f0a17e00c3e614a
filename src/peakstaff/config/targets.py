"""Targets in a config: a measure that takes its values from `alpha`, or a measure with values of its own."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, get_args

from pydantic import ValidationInfo

from peakstaff.config.document import standard_key
from peakstaff.config.fields import Choice, choice
from peakstaff.errors import InputError, suggest
from peakstaff.model.measure import WAITS, Targetable
from peakstaff.model.notation import format_duration, parse_duration, parse_number

MEASURES: tuple[Targetable, ...] = get_args(Targetable)
SHARE_RANGE = (1e-9, 1 - 1e-9)


def _value(measure: str, written: Any, units: bool) -> float:
    if measure in WAITS:
        value = (parse_duration if units else parse_number)(written)
        if value <= 0:
            raise InputError(f"a mean wait of {written} cannot be reached; give a time above 0")
    elif not SHARE_RANGE[0] <= (value := parse_number(written)) <= SHARE_RANGE[1]:
        raise InputError(f"{measure} is a share, so {written} is out of range; write it like 0.8 or 80%")
    return value


def _reader(units: bool) -> Callable[[Any, ValidationInfo], Choice]:
    def read(written: Any, info: ValidationInfo) -> Choice:
        """The value maps each measure to its values, or to None where they come from `alpha`."""
        goals: dict[str, list[float] | None] = {}
        spelled: dict[str, Any] = {}
        for key, values in (written if isinstance(written, dict) else {str(written): None}).items():
            measure = standard_key(key)
            if measure[:1].isdigit():
                fix = "80/20 or " if units else ""
                raise InputError(f"{key!r} does not say what to measure; write it like {fix}{{service_level: 80%}}")
            if measure not in MEASURES:
                raise InputError(f"unknown measure {key!r}; {suggest(measure, MEASURES)}")
            if values is None and measure in WAITS:
                raise InputError(f"alpha is a share, not a time; write {{{measure}: {'15s' if units else 0.05}}}")
            listed = values if isinstance(values, list) else [values]
            goals[measure] = None if values is None else sorted({_value(measure, v, units) for v in listed})
            timed = units and measure in WAITS
            spelled[measure] = list(map(format_duration, goals[measure] or ())) if timed else goals[measure]
        if not goals or [] in goals.values():
            raise InputError("give a measure and its value, like {service_level: 80%}")
        spelled = {name: spelled[name] for name in MEASURES if name in spelled}
        return Choice(str(spelled), goals, spelled if isinstance(written, dict) else measure)

    return read


Goal = Annotated[Choice, *choice(_reader(units=False), "string", "object")]
TimedGoal = Annotated[Choice, *choice(_reader(units=True), "string", "object")]


def takes_alpha(goals: Iterable[Choice]) -> bool:
    return any(values is None for goal in goals for values in goal.value.values())


def measures_and_values(goals: Iterable[Choice], alpha: list[float] | None) -> list[tuple[Targetable, float]]:
    pairs = {(measure, value) for goal in goals for measure, own in goal.value.items() for value in own or alpha or ()}
    return sorted(pairs, key=lambda pair: (MEASURES.index(pair[0]), pair[1]))
