"""Copy a product's files out of the store, to where people look for them."""

import hashlib
from pathlib import Path

from peakstaff.storage import layout
from peakstaff.storage.ownership import Owner
from peakstaff.storage.products import product_file, read_listing
from peakstaff.storage.proofs import digest_if_file
from peakstaff.storage.published import Copy


def checksums(product: Path, files: dict[str, str], config: str | None) -> dict[str, str]:
    """What each copy should hold, by its name."""
    listed = read_listing(product)
    wanted = {name: listed[source] for name, source in files.items()}
    if config:
        wanted[layout.SAVED_CONFIG] = hashlib.sha256(config.encode()).hexdigest()
    return wanted


def run(
    outputs: list[Path],
    folder: str,
    product: str,
    files: dict[str, str],
    config: str | None,
    replaces: list[str],
    inputs: list[str],
) -> None:
    owner = Owner(inputs)
    sources: dict[str, Path | bytes] = {name: product_file(Path(product), source) for name, source in files.items()}
    if config:
        sources[layout.SAVED_CONFIG] = config.encode()
    wanted = {Copy(Path(folder), name): checksum for name, checksum in checksums(Path(product), files, config).items()}
    owner.check(copy.path for copy, checksum in wanted.items() if digest_if_file(copy.path) != checksum)
    for outdated in (Copy(Path(folder), name) for name in replaces):
        if outdated.record.exists() and not owner.is_input(outdated.path):
            outdated.withdraw(owner)
    for copy, checksum in wanted.items():
        copy.publish(sources[copy.name], checksum, owner)
