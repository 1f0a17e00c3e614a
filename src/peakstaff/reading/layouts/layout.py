"""What a declaration holds, and whether a file fits it. The manual's page on known layouts explains each key."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, Literal

import yaml

from peakstaff.reading.options import DurationUnit
from peakstaff.reading.vocabulary import plain_word, squash

Patterns = Mapping[str, str]  # for each role, a regular expression that fits the whole cell in any letter case
OF_AGENTS = ("login", "paused_login", "logout", "pause", "resume")
MEANINGS = {
    "events": ("enter", "answer", "finish", "leave", "outgoing", *OF_AGENTS),
    "legs": ("menu", "queue", "agent", "answered", "missed", "outgoing"),
}


@dataclass(frozen=True)
class Rule:
    means: str
    when: Patterns = field(default_factory=dict)  # all must fit
    unless: Patterns = field(default_factory=dict)  # none may
    takes: Mapping[str, str] = field(default_factory=dict)  # a role that another role's column has in these rows


@dataclass(frozen=True)
class Layout:
    name: str
    checked_against: str
    rows: Literal["events", "legs"]
    columns: Mapping[str, Sequence[str]]  # for each role, the headings that it may have, the best first
    rules: Sequence[Rule]  # the first that fits a row says what it means
    optional: Sequence[str] = ()  # the roles that a file may lack
    headings: Sequence[Sequence[str | list[str]]] = ()  # each order of a file without any; a list may be absent
    shapes: Patterns = field(default_factory=dict)  # by heading: what tells its column from another in that place
    recognised_by: Patterns = field(default_factory=dict)  # some of the first rows must fit
    duration_unit: DurationUnit | None = None
    unanswered: Patterns = field(default_factory=dict)  # so is any leg without talk
    extract: Patterns = field(default_factory=dict)  # its group is the part of a cell that names an agent or queue
    same_call: Sequence[str] = ()  # without an `id`: legs that agree in these roles, and touch in time, are one call
    handed_on: str = ""  # a leg whose `caller` agrees with another's `agent` in this group continues that call
    legs_follow: bool = False  # a row without a time is the next leg of the call above
    machines_answer: bool = False  # the `agent` may be a menu or a queue that the rules do not know
    may_be_in_gmt: bool = False  # a file without headings is so, unless the system is set otherwise

    @classmethod
    def declared_in(cls, file: Path) -> "Layout":
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        keys: dict[str, Any] = yaml.load(file.read_text(encoding="utf-8"), loader)
        layout = cls(rules=[Rule(**rule) for rule in keys.pop("rules")], **keys)
        roles = {role for rule in layout.rules for role in (*rule.when, *rule.unless, *rule.takes.values())}
        meanings = {rule.means for rule in layout.rules}
        if unknown := (roles - set(layout.columns)) | (meanings - set(MEANINGS[layout.rows])):
            raise ValueError(f"{file.name} has rules with unknown roles or meanings: {', '.join(sorted(unknown))}")
        return layout

    def orders_for(self, head: Sequence[Sequence[str]]) -> Iterator[list[str]]:
        """For each order of `headings`, the mix of its optional ones that suits a file with these first rows."""
        widths = [max((place for place, cell in enumerate(row, 1) if cell.strip()), default=0) for row in head]
        width = sorted(widths)[len(head) // 2]

        def misfit(names: list[str]) -> tuple[int, bool]:
            shaped = [(name, cell) for row in head for name, cell in zip(names, row, strict=False) if cell]
            fits = [bool(re.fullmatch(self.shapes[name], cell)) for name, cell in shaped if name in self.shapes]
            return abs(len(names) - width), 2 * sum(fits) < len(fits)

        for order in self.headings:
            choices = [[[part]] if isinstance(part, str) else [part, []] for part in order]
            yield min((list(itertools.chain(*mix)) for mix in itertools.product(*choices)), key=misfit)

    def roles_among(self, names: Sequence[str], empty: Collection[str] = ()) -> dict[str, str]:
        """The column that has each role, or none at all if one that is needed is absent. `empty` ones come last."""
        own = {spelling(name): name for spelling in (plain_word, squash) for name in reversed(names)}
        found = {
            role: [own[heading] for heading in map(squash, headings) if heading in own]
            for role, headings in self.columns.items()
        }
        if not all(names or role in self.optional for role, names in found.items()):
            return {}
        return {role: min(names, key=lambda name: name in empty) for role, names in found.items() if names}

    def fits(self, cells: Mapping[str, Sequence[str]]) -> bool:
        """`cells` holds the first rows of each column, by its heading."""
        roles = self.roles_among(list(cells))
        return bool(roles) and all(
            any(re.fullmatch(pattern, cell, re.IGNORECASE) for cell in cells[roles[role]])
            for role, pattern in self.recognised_by.items()
        )


@cache
def known_layouts() -> list[Layout]:
    """In the order of their files' names, which is the order in which they are tried."""
    return [Layout.declared_in(file) for file in sorted(Path(__file__).parent.glob("*.yaml"))]
