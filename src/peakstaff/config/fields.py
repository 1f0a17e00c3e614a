"""The building blocks of config models: strict sections, and values as people write them."""

import contextlib
import glob
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from peakstaff.config.document import Location, standard_key, undotted
from peakstaff.errors import InputError, suggest
from peakstaff.model.notation import format_duration, parse_duration, parse_number

NAME = r"[^\W_][\w.-]{0,63}"
REQUIRED = ...
_EXPECTED = {
    "dict_type": "expected keys with values, indented under this one",
    "model_type": "expected keys with values, indented under this one",
    "list_type": "expected a list, like [1, 2]",
    "string_type": "expected text; if it has brackets or colons, put it in quotes",
    "bool_parsing": "expected true or false",
    "bool_type": "expected true or false",
    "too_short": "the list is empty; give at least one value",
    "missing": "this key is required; add it",
}


def problems(error: ValidationError) -> Iterator[tuple[Location, str]]:
    """Each of pydantic's errors in our words."""
    for detail in error.errors():
        message = _EXPECTED.get(detail["type"], detail["msg"].removeprefix("Value error, "))
        yield tuple(part for part in detail["loc"] if part != "[key]"), message


def refuse(found: Iterable[tuple[Location, str]]) -> None:
    """From inside a validator, report several mistakes at once, each at its own key."""
    details = [
        InitErrorDetails(type=PydanticCustomError("config", "{text}", {"text": text}), loc=location, input=None)
        for location, text in found
    ]
    if details:
        raise ValidationError.from_exception_data("config", details)


def sort_keys(written: Mapping[str, Any], known: Collection[str]) -> tuple[dict[str, Any], list[tuple[Location, str]]]:
    """The values of the known keys, by their standard spelling, and what is wrong with the others."""
    values: dict[str, Any] = {}
    found: list[tuple[Location, str]] = []
    for key, value in written.items():
        if standard_key(key) in values:
            found.append(((str(key),), "repeated key; keep one"))
        elif standard_key(key) in known:
            values[standard_key(key)] = value
        else:
            found.append(((str(key),), f"unknown key; {suggest(standard_key(key), known)}"))
    return values, found


def setting(default: Any, meaning: str) -> Any:
    """A key's default, written as a user would write it, and its entry in the reference."""
    return Field(default, description=meaning)


class Section(BaseModel):
    """Keys are matched whatever their case and spacing; an unknown one is refused with the nearest."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True, defer_build=True)

    @classmethod
    def spelled_out(cls, written: dict[str, Any]) -> dict[str, Any]:
        """Where a section has a short form, its long form."""
        return written

    @model_validator(mode="wrap")
    @classmethod
    def _known_keys(cls, written: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(written, dict):
            return validate(written)
        known, found = sort_keys(cls.spelled_out(undotted(written, cls.model_fields)), cls.model_fields)
        try:
            section = validate(known)
        except ValidationError as error:
            found.extend(problems(error))
        refuse(found)
        return section


@dataclass(frozen=True)
class Choice:
    """One value of an axis: its label in tables, its meaning, and its standard spelling in a config."""

    label: str
    value: Any
    written: Any


def choice(read: Callable[[Any, ValidationInfo], Choice], *types: str) -> tuple[Any, ...]:
    schema = WithJsonSchema({"type": list(types or ("string", "object", "null"))})
    return PlainValidator(read), PlainSerializer(lambda found: found.written), schema


def _single(value: Any) -> Any:
    if isinstance(value, list | dict):
        raise InputError("expected a single value here, not several")
    if isinstance(value, str) and ", " in value:
        raise InputError(f"for several values, where the key takes them, write [{value}]")
    if value is None:
        raise InputError("the value is empty; give one or remove the key")
    return value


def number(low: float, high: float, *, whole: bool = False, exclusive: bool = False) -> tuple[Any, ...]:
    """Annotations for a number in a range, written like 1000, 1e3, 1/16 or 10%."""

    def read(written: Any) -> float:
        digits = whole and re.fullmatch(r"\d{1,30}", str(written))
        value = int(written) if digits else parse_number(_single(written))
        if whole and value != int(value):
            raise InputError(f"{written} is not a whole number; round it")
        if not (low < value < high if exclusive else low <= value <= high):
            bounds = f"above {low:,} and below {high:,}" if exclusive else f"from {low:,} to {high:,}"
            is_percentage = high <= 1 < value and low < value / 100 < high and not re.search("[%/]", str(written))
            hint = f" (for a percentage write {written}%)" if is_percentage else ""
            raise InputError(f"{written} is out of range; it must be {bounds}{hint}")
        return int(value) if whole else value

    return PlainValidator(read), WithJsonSchema({"type": ["number", "string"]})


def duration(low: float, high: float) -> tuple[Any, ...]:
    """Annotations for a time with its unit, held in seconds."""

    def read(written: Any) -> float:
        seconds = parse_duration(_single(written), low, high)
        if not low <= seconds <= high:
            raise InputError(
                f"{written} is out of range; it must be from {format_duration(low)} to {format_duration(high)}"
            )
        return seconds

    return PlainValidator(read), PlainSerializer(format_duration), WithJsonSchema({"type": "string"})


def one_of(words: Any) -> tuple[Any, ...]:
    """Annotations for a word, in any case, from a tuple or a Literal."""
    known = get_args(words) or tuple(words)

    def read(written: Any) -> str:
        if standard_key(_single(written)) not in known:
            raise InputError(f"unknown value {written!r}; {suggest(standard_key(written), known)}")
        return standard_key(written)

    return PlainValidator(read), WithJsonSchema({"enum": list(known)})


class Several:
    """Annotates a list for which one bare value may stand."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        def listed(written: Any) -> list[Any]:
            if isinstance(written, list | tuple) and not written:
                raise InputError("the list is empty; give at least one value")
            if isinstance(written, Iterable) and not isinstance(written, str | Mapping):
                return list(written)
            return [written]

        return BeforeValidator(listed).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        listed = handler(schema)
        return {"anyOf": [listed["items"], listed]}


def _none(written: Any) -> Any:
    return None if isinstance(written, str) and written.strip().lower() == "none" else written


def _name(written: Any) -> str:
    if not re.fullmatch(NAME, str(written)) or str(written).endswith("."):
        raise InputError(
            "a name becomes a file or folder; use up to 64 letters, digits, _ . and -, from a letter or digit on"
        )
    return str(written)


def _matching_files(written: Any, info: ValidationInfo, *, patterns: bool) -> list[Path]:
    """A relative path starts at the working folder or at a config's own; it must not matter which."""
    if isinstance(written, list | dict) or written is None:
        raise InputError("expected the path of a file here")
    path = Path(str(written)).expanduser()
    if "\\" in str(path) and not os.path.lexists(path):  # written on Windows
        path = Path(str(path).replace("\\", "/"))
    found: dict[tuple[Path, ...], list[Path]] = {}
    for folder in (Path(), *(info.context or {}).get("folders", [])):
        with contextlib.suppress(OSError, ValueError):
            files = [folder / path] if (folder / path).is_file() else []
            if patterns and not files:
                names = glob.glob(str(path), root_dir=folder, recursive=True)  # noqa: PTH207 (it may be absolute)
                files = sorted(folder / name for name in names if (folder / name).is_file() and "~$" not in name)
            if files:
                found[tuple(file.resolve() for file in files)] = files
    if not found:
        raise InputError(f"there is no file {written}; give its path from the working folder or the config's")
    first, *others = found.values()
    if others:
        raise InputError(f"{written} could be {first[0]} or {others[0][0]}; give the full path")
    (info.context or {}).get("inputs", []).extend(first)
    return [file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file for file in first]


def existing_file(written: Any, info: ValidationInfo) -> Path:
    return _matching_files(written, info, patterns=False)[0]


def _existing_files(written: Any, info: ValidationInfo) -> list[Path]:
    """One file, a pattern, or a list of either. A file that is named twice counts once."""
    listed = written if isinstance(written, list | tuple) and written else [written]
    files = [file for each in listed for file in _matching_files(each, info, patterns=True)]
    return list({file.resolve(): file for file in files}.values())


def _one_or_list(values: list[Any]) -> str | list[str]:
    return str(values[0]) if len(values) == 1 else list(map(str, values))


ONE_OR_MORE = Several()
NONE_ALLOWED = BeforeValidator(_none)
Name = Annotated[str, PlainValidator(_name), WithJsonSchema({"type": "string"})]
File = Annotated[Path, PlainValidator(existing_file), PlainSerializer(str), WithJsonSchema({"type": "string"})]
Files = Annotated[
    list[Path],
    PlainValidator(_existing_files),
    PlainSerializer(_one_or_list),
    WithJsonSchema({"type": ["string", "array"]}),
]
Number = Annotated[float, *number(-(10**12), 10**12)]
Positive = Annotated[float, *number(0, 10**12, exclusive=True)]
NonNegative = Annotated[float, *number(0, 10**12)]
Probability = Annotated[float, *number(0, 1, exclusive=True)]
Servers = Annotated[int, *number(0, 1_000_000, whole=True)]
Seed = Annotated[int, *number(0, 2**64, whole=True)]
