"""Copies that an earlier config published and this one does not. A rule that read one would get stale numbers."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.storage import layout
from peakstaff.storage.published import recorded_copies

_MARKERS_OF_0_1 = ".made-from"


def _copies_in(folder: Path) -> set[Path]:
    """Version 0.1 kept no record of each copy, so its copies go by their names."""
    copies = {copy.path for copy in recorded_copies(folder)}
    if (folder / _MARKERS_OF_0_1).is_dir():
        copies |= {folder / name for name in (*layout.SUMMARY_FILES, *layout.PLAN_FILES)}
        copies |= {path for kind in ("figures", "tables") for path in folder.glob(f"{kind}/*")}
    return copies


def refuse_leftovers(names: Iterable[str], root: Path, published: Iterable[str]) -> None:
    """`names` are files or folders that no rule makes. `root` is the folder that holds results/."""
    results = (root / layout.RESULTS).resolve()
    current = {results / Path(path).relative_to(layout.RESULTS) for path in published}
    copies_in = cache(_copies_in)
    for name in names:
        path = Path(name).resolve()
        copies = copies_in(results / path.relative_to(results).parts[0]) if results in path.parents else set()
        named = {copy for copy in copies if copy.is_relative_to(path) and copy.exists()}
        if named and named.isdisjoint(current):
            raise InputError(
                f"{name} is left from an earlier config; this one does not produce it, so its numbers may be stale. "
                "If its experiment, plan, figure or table was renamed, use the new name. "
                f"To use it as it is, copy it out of {root / layout.RESULTS}."
            )
