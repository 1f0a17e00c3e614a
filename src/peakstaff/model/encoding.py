"""Plain values to JSON and back. Their digest names a stored file, or labels a value that has no name."""

import dataclasses
import datetime
import hashlib
import importlib
import json
from collections.abc import Callable
from enum import Enum
from pathlib import PurePath
from typing import Any

_DISTRIBUTIONS = "peakstaff.model.distributions"


def _name_of(kind: type) -> str:
    """A distribution's file goes unnamed, so that labels such as `Empirical#3fa2c1` outlast its moving."""
    module = _DISTRIBUTIONS if kind.__module__.startswith(_DISTRIBUTIONS) else kind.__module__
    return f"{module}:{kind.__name__}"


def plain(value: Any) -> Any:
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, datetime.date):
        return {"@date": value.isoformat()}
    if isinstance(value, Enum):
        return {"@": _name_of(type(value)), "value": value.value}
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return {"@": _name_of(type(value)), **fields}
    raise TypeError(f"cannot put {value!r} in a spec")


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def revive(fields: dict[str, Any]) -> Any:
    if "@date" in fields:
        return datetime.date.fromisoformat(fields["@date"])
    if not str(fields.get("@")).startswith("peakstaff."):
        return fields
    module, name = fields.pop("@").split(":")
    kind = getattr(importlib.import_module(module), name)
    if not (isinstance(kind, type) and (dataclasses.is_dataclass(kind) or issubclass(kind, Enum))):
        raise TypeError(f"{name} is not a plain value")
    return kind(**{key: _frozen(value) for key, value in fields.items()})


def encode(value: Any, default: Callable[[Any], Any] = plain) -> str:
    return json.dumps(value, default=default, separators=(",", ":"))


def decode(text: str, hook: Callable[[dict[str, Any]], Any] = revive) -> Any:
    return json.loads(text, object_hook=hook)


def digest(*values: Any) -> str:
    return hashlib.sha256(encode(values).encode()).hexdigest()[:24]
