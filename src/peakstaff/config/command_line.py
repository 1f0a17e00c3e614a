"""A plan from the command line or from Python, checked as one in a config is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from peakstaff.config.document import Document, read_value, standard_key
from peakstaff.config.load import Loader
from peakstaff.config.plan import Plan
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
