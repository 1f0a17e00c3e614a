"""Finding the files that a config does not use."""

from collections.abc import Iterable
from pathlib import Path

from peakstaff.storage import layout
from peakstaff.storage.ownership import Owner
from peakstaff.storage.products import is_listing
from peakstaff.storage.proofs import is_whole_file
from peakstaff.storage.published import recorded_copies
from peakstaff.storage.shard_lists import is_shard_list, read_shard_list


def unused_files(stored: Iterable[str], published: Iterable[str], owner: Owner) -> list[Path]:
    """Stored files, and unedited copies of what the config's experiments and plans have stopped making."""
    used = set(map(Path, [*stored, *published]))
    used |= {shard for path in used if is_shard_list(path) and is_whole_file(path) for shard in read_shard_list(path)}
    products = {path.parent for path in used if is_listing(path)}
    found = [path for path in Path(layout.STORE).rglob("*") if path.is_file() and path.parent not in products]
    for folder in {Path(*Path(path).parts[:2]) for path in published}:
        found += folder.glob(".made-from/*/*")  # version 0.1 tracked its copies by these markers
        for copy in recorded_copies(folder):
            if copy.path not in used and owner.may_remove(copy.path):
                found += [copy.path, copy.record]
    return sorted(set(found) - used)
