"""List, and on request remove, what the current config does not use."""

from pathlib import Path

from peakstaff.experiment import layout


def _unused(used: set[Path]) -> list[Path]:
    """Stored files, and figures or tables that the config's experiments have stopped declaring."""
    found = [path for path in Path(layout.STORE).rglob("*") if path.is_file()]
    for folder in {path.parents[1] for path in used if path.parents[1].name == ".made-from"}:
        for marker in folder.glob("*/*"):
            kind, _, title = marker.parent.name.partition("-")
            patterns = {"figure": layout.FIGURE, "table": layout.TABLE}.get(kind, [])
            products = [Path(pattern.format(name=folder.parent.name, **{kind: title})) for pattern in patterns]
            if products and products[0] not in used:
                found += [marker, *filter(Path.exists, products)]
    return sorted(set(found) - used)


def run(outputs: list[Path], used: list[str], remove: bool) -> None:
    unused = _unused(set(map(Path, used)))
    megabytes = sum(path.stat().st_size for path in unused) / 1e6
    for path in unused:
        print(path)
        if remove:
            path.unlink()
            if not any(path.parent.iterdir()):
                path.parent.rmdir()
    if remove:
        print(f"Removed {len(unused):,} unused files, {megabytes:,.1f} MB.")
    else:
        print(
            f"{len(unused):,} unused files, {megabytes:,.1f} MB." + " The target `prune` removes them." * bool(unused)
        )
