"""A config written out in full. Configs that mean the same come out the same, however they were ordered."""

from collections.abc import Mapping, Sequence
from typing import Any

from peakstaff.analysis.columns import AXES
from peakstaff.config.grid import CASE_KEYS, Grid, QueueKeys
from peakstaff.config.plan import Plan


def _order(value: Any) -> tuple[bool, Any]:
    """Of one axis's values: None, and then numbers, words or labels."""
    return value is not None, getattr(value, "label", value) or 0


def resolved_section(section: QueueKeys | Plan) -> dict[str, Any]:
    """Without the inherited keys that it does not use, which it could not state as its own."""
    unused: dict[str, Any] = {} if section.uses_alpha else {"alpha": True}
    if isinstance(section, QueueKeys) and "given" not in section.method:
        unused |= {"schedule": True, "groups": {"__all__": {"schedule"}}}
    if isinstance(section, Grid) and section.leaves_schedule_to_groups:
        unused["schedule"] = True
    written = section.model_dump(exclude_none=True, exclude=unused)
    if isinstance(section, Grid) and section.then:
        written["then"] = list(map(resolved_section, section.then))
    for axis in (*AXES, "takes", "share"):
        if isinstance(written.get(axis), list):
            distinct = dict(zip(map(_order, getattr(section, axis)), written[axis], strict=True))
            written[axis] = [distinct[place] for place in sorted(distinct)]
    return written


def resolved_grids(cases: Sequence[Grid]) -> dict[str, Any]:
    """An experiment's keys: those that its cases share, and then `cases` if they differ."""
    ordered = sorted(cases, key=lambda case: [sorted(map(_order, getattr(case, axis) or ())) for axis in AXES])
    grids = [resolved_section(case) for case in ordered]
    # Compared as text, because the order of queues and of groups matters.
    shared = {
        key: value for key, value in grids[0].items() if all(repr(grid.get(key)) == repr(value) for grid in grids)
    }
    shared |= {key: value for grid in grids for key, value in grid.items() if key not in CASE_KEYS}
    own = [{key: value for key, value in grid.items() if key not in shared} for grid in grids]
    return shared | {"cases": own} if any(own) else shared


def definitions_used(written: Any, named: Mapping[str, Any]) -> dict[str, Any]:
    """The named distributions that a part of a config refers to, each after those that it is built from."""
    if isinstance(written, str) and written in named:
        return definitions_used(named[written], {name: named[name] for name in named if name != written}) | {
            written: named[written]
        }
    parts = written.values() if isinstance(written, dict) else written if isinstance(written, list) else ()
    return {name: value for part in parts for name, value in definitions_used(part, named).items()}
