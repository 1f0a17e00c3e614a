"""Which of a user's files to read, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal


@dataclass(frozen=True)
class FileSpec:
    files: Sequence[Path]
    kind: Literal["demand", "history", "forecast", "roster"]
    options: Mapping[str, Any]  # the reading keys of a config
