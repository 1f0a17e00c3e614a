"""List, and on request remove, what the current config does not use."""

from pathlib import Path

from peakstaff.model.notation import counted
from peakstaff.storage import layout
from peakstaff.storage.files import remove_empty_folders
from peakstaff.storage.ownership import Owner
from peakstaff.storage.unused import unused_files


def run(outputs: list[Path], stored: list[str], published: list[str], inputs: list[str], remove: bool) -> None:
    owner = Owner(inputs)
    found = unused_files(stored, published, owner)
    unused = list(filter(owner.may_remove, found))
    total = f"{counted(len(unused), 'unused file')}, {sum(path.stat().st_size for path in unused) / 1e6:,.1f} MB"
    if remove:
        owner.remove(unused)
        remove_empty_folders(unused)
        print(f"Removed {total}.")
    else:
        print(*unused, f"{total}. The target `prune` removes them.", sep="\n")
    if others := sorted(set(found) - set(unused)):
        print(
            f"Left in {layout.STORE}: {counted(len(others), 'file')} that peakstaff did not make, that changed since, "
            f"or that an input names, such as {others[0]}."
        )
