"""Something to tell a user. It holds the facts, and `reports/wording/` has the sentence for each kind."""

from dataclasses import dataclass
from enum import Enum
from typing import Any


class Rank(Enum):
    """In order of importance."""

    WARNING = 0
    ESSENTIAL = 1  # what was read, dropped, assumed or fitted
    DETAIL = 2


@dataclass(frozen=True)
class Notice:
    kind: str
    rank: Rank
    facts: dict[str, Any]


def warning(kind: str, /, **facts: Any) -> Notice:
    return Notice(kind, Rank.WARNING, facts)


def essential(kind: str, /, **facts: Any) -> Notice:
    return Notice(kind, Rank.ESSENTIAL, facts)


def detail(kind: str, /, **facts: Any) -> Notice:
    return Notice(kind, Rank.DETAIL, facts)


def warning_if(is_serious: object, kind: str, /, **facts: Any) -> Notice:
    return Notice(kind, Rank.WARNING if is_serious else Rank.DETAIL, facts)
