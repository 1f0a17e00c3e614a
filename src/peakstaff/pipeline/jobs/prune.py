"""List, and on request remove, what the current config does not use."""

from pathlib import Path

from peakstaff.reports.console_text import pruning
from peakstaff.storage import layout
from peakstaff.storage.files import remove_empty_folders
from peakstaff.storage.ownership import Owner
from peakstaff.storage.unused import unused_files


def run(outputs: list[Path], stored: list[str], published: list[str], inputs: list[str], remove: bool) -> None:
    owner = Owner(inputs)
    found = unused_files(stored, published, owner)
    unused = list(filter(owner.may_remove, found))
    size = sum(path.stat().st_size for path in unused)
    if remove:
        owner.remove(unused)
        remove_empty_folders(unused)
    print(*pruning(unused, size, sorted(set(found) - set(unused)), layout.STORE, removed=remove), sep="\n")
