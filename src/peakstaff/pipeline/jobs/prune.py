"""List, and on request remove, what the current config does not use."""

from pathlib import Path

from peakstaff.model.notation import counted
from peakstaff.storage.unused import remove_files, unused_files


def run(outputs: list[Path], stored: list[str], published: list[str], remove: bool) -> None:
    unused = unused_files(stored, published)
    total = f"{counted(len(unused), 'unused file')}, {sum(path.stat().st_size for path in unused) / 1e6:,.1f} MB"
    if remove:
        remove_files(unused)
        print(f"Removed {total}.")
    else:
        print(*unused, f"{total}. The target `prune` removes them.", sep="\n")
