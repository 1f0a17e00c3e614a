"""List, and on request remove, what the current config does not use."""

from pathlib import Path

from peakstaff.storage.unused import unused_files


def run(outputs: list[Path], used: list[str], remove: bool) -> None:
    unused = unused_files(set(map(Path, used)))
    megabytes = sum(path.stat().st_size for path in unused) / 1e6
    for path in unused:
        print(path)
        if remove:
            path.unlink()
            if not any(path.parent.iterdir()):
                path.parent.rmdir()
    if remove:
        print(f"Removed {len(unused):,} unused files, {megabytes:,.1f} MB.")
    elif unused:
        print(f"{len(unused):,} unused files, {megabytes:,.1f} MB. The target `prune` removes them.")
    else:
        print("0 unused files.")
