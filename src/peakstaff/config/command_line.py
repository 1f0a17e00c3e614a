"""A plan from the command line or from Python, checked as one in a config is."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from peakstaff.config.document import Document, read_value, standard_key, undotted
from peakstaff.config.load import Loader
from peakstaff.config.plan import Plan
from peakstaff.config.plan_queues import PlanGroupKeys, PlanQueue, by_name, with_long_targets
from peakstaff.config.queues import with_groups_spelled_out
from peakstaff.config.shifts import ShiftKeys
from peakstaff.config.source import Source
from peakstaff.errors import InputError, suggest

NAME = "plan"


def settings_of(assignments: Sequence[str]) -> dict[str, Any]:
    """From `--set KEY=VALUE`, where the value is written as in a config."""
    settings = {}
    for assignment in assignments:
        parts = re.fullmatch(r"([^=]+?)\s*(?:=|: )\s*(.*)", assignment, re.DOTALL)
        if not parts:
            raise InputError(f"--set {assignment}: write KEY=VALUE, like --set date_order=dmy")
        settings[parts[1].strip("'\"")] = read_value(parts[2], f"--set {parts[1]}")
    return settings


def queues_of(entries: Sequence[str]) -> dict[str, Any]:
    """From `--queue NAME=TARGET`. The target may be left out, or be all of the queue's keys as in a config."""
    queues = {}
    for entry in entries:
        name, _, keys = (part.strip() for part in entry.partition("="))
        if name in queues:
            raise InputError(f"--queue {name} is given twice; keep one")
        queues[name] = read_value(keys, f"--queue {name}") if keys else None
    return {"queues": queues} if queues else {}


def _name_and_key(path: str, known: Collection[str]) -> tuple[str, str]:
    """Split `sales.patience` at the first dot that a key follows, even a misspelt one. A name may hold dots too."""
    parts = path.split(".")
    for place, part in enumerate(parts[1:], 1):
        if difflib.get_close_matches(standard_key(part), known, n=1, cutoff=0.8):
            return ".".join(parts[:place]), ".".join(parts[place:])
    return path, ""


def _with_own_keys(settings: Mapping[str, Any], section: str, known: Collection[str]) -> dict[str, Any]:
    """Move each key like `queues.sales.patience` in among the other keys of the queue, or the group, that it names."""
    paths = {key: key.partition(".")[2] for key in settings if standard_key(key).startswith(f"{section}.")}
    own_keys = {key: parts for key, path in paths.items() if (parts := _name_and_key(path, known))[1]}
    if not own_keys:
        return dict(settings)
    others = undotted({key: value for key, value in settings.items() if key not in own_keys}, ["queues", section])
    if section == "groups":
        others = with_groups_spelled_out(others | {"queues": by_name(others.get("queues"))})
    given = with_long_targets(by_name(others.get(section) or {}))
    if not isinstance(given, dict) or not all(isinstance(keys or {}, dict) for keys in given.values()):
        return others  # whose check says what is wrong with them
    named = dict(given)
    for key, (name, own_key) in own_keys.items():
        if given and name not in given:
            raise InputError(f"--set {key}: there is no {name!r} among the {section}; {suggest(name, given)}")
        named[name] = (named.get(name) or {}) | {own_key: settings[key]}
    return others | {section: named}


def with_keys_in_place(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Let `--set` reach into the queues and the groups that other options give."""
    return _with_own_keys(
        _with_own_keys(settings, "queues", PlanQueue.model_fields), "groups", PlanGroupKeys.model_fields
    )


def names_a_key(message: str) -> bool:
    """Whether an error speaks of one of a plan's keys: in backticks, or before a colon as in a config."""
    words = re.findall(r"`(\w+)[`.:]|(?:: |[\s'])(\w+)(?:\.\w+)*: ", message)
    return any(word in Plan.model_fields for pair in words for word in pair)


def split_shift_settings(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keys of shift rules, and those for reading a table."""
    known = [*ShiftKeys.model_fields, *Source.model_fields]
    heads = {key: standard_key(key).partition(".")[0] for key in settings}
    for key, head in heads.items():
        if head not in known:
            raise InputError(f"--set {key}: unknown key; {suggest(head, known)}")
    of_rules = {key: value for key, value in settings.items() if heads[key] in ShiftKeys.model_fields}
    return of_rules, {key: value for key, value in settings.items() if key not in of_rules}


@contextmanager
def as_arguments(entry: str) -> Iterator[None]:
    """Mistakes in this entry of a config are reported by their keys alone, since the user wrote no config."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace(f"{entry}.", "").replace("The config has", "Found")) from None


def checked_plan(settings: Mapping[str, Any], caller: str, *, needs_target: bool = True) -> Plan:
    loader = Loader(Document({"plans": {NAME: dict(settings)}}, [Path(caller)]))
    plan = loader.plan(NAME, dict(settings), {}, whole=needs_target)
    with as_arguments(f"plans.{NAME}"):
        loader.config.raise_problems()
    assert plan
    return plan
