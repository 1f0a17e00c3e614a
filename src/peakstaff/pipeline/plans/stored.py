"""A typed reference to what a step of a plan has stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

Value = TypeVar("Value")


@dataclass(frozen=True)
class Stored(Generic[Value]):
    path: str

    def read(self) -> Value:
        from peakstaff.storage.bundles import read_bundle  # the workflow names stored files long before any is read

        return read_bundle(self.path)


def read_all(stored: Mapping[str, Stored[Value]]) -> dict[str, Value]:
    return {name: each.read() for name, each in stored.items()}
