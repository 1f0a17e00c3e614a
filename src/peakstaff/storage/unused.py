"""Finding the files that a config does not use."""

from pathlib import Path

from peakstaff.storage import layout


def unused_files(used: set[Path]) -> list[Path]:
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
