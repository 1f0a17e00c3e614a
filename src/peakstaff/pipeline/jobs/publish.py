"""Copy a product's files out of the store, to where people look for them."""

import hashlib
from pathlib import Path

from peakstaff.storage import layout
from peakstaff.storage.products import product_file, read_listing
from peakstaff.storage.published import Copy


def checksums(product: Path, files: dict[str, str], config: str | None) -> dict[str, str]:
    """What each copy should hold, by its name."""
    listed = read_listing(product)
    wanted = {name: listed[source] for name, source in files.items()}
    if config:
        wanted[layout.SAVED_CONFIG] = hashlib.sha256(config.encode()).hexdigest()
    return wanted


def run(
    outputs: list[Path], folder: str, product: str, files: dict[str, str], config: str | None, replaces: list[str]
) -> None:
    sources: dict[str, Path | bytes] = {name: product_file(Path(product), source) for name, source in files.items()}
    if config:
        sources[layout.SAVED_CONFIG] = config.encode()
    for name in replaces:
        if Copy(Path(folder), name).record.exists():
            Copy(Path(folder), name).withdraw()
    for name, checksum in checksums(Path(product), files, config).items():
        Copy(Path(folder), name).publish(sources[name], checksum)
