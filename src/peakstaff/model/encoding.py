"""Plain values to JSON and back. Their digest names a stored file, or labels a value that has no name."""

import dataclasses
import hashlib
import importlib
import json
from collections.abc import Callable
from pathlib import PurePath
from typing import Any


def plain(value: Any) -> Any:
    if isinstance(value, PurePath):
        return value.as_posix()
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        # A subpackage's files go unnamed, so that labels such as `Empirical#3fa2c1` outlast their reshuffling.
        module = ".".join(type(value).__module__.split(".")[:3])
        kind = f"{module}:{type(value).__name__}"
        return {"@": kind, **{field.name: getattr(value, field.name) for field in dataclasses.fields(value)}}
    raise TypeError(f"cannot put {value!r} in a spec")


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def revive(fields: dict[str, Any]) -> Any:
    if not str(fields.get("@")).startswith("peakstaff."):
        return fields
    module, name = fields.pop("@").split(":")
    kind = getattr(importlib.import_module(module), name)
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        raise TypeError(f"{name} is not a plain value")
    return kind(**{key: _frozen(value) for key, value in fields.items()})


def encode(value: Any, default: Callable[[Any], Any] = plain) -> str:
    return json.dumps(value, default=default, separators=(",", ":"))


def decode(text: str, hook: Callable[[dict[str, Any]], Any] = revive) -> Any:
    return json.loads(text, object_hook=hook)


def digest(*values: Any) -> str:
    return hashlib.sha256(encode(values).encode()).hexdigest()[:24]
