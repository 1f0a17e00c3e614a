"""Products: stored folders of tables or figures. These cannot hold a seal, so a sealed listing vouches for them."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from peakstaff.storage import layout
from peakstaff.storage.files import damaged, move_into_place, read_sealed, scratch_beside, write_sealed
from peakstaff.storage.proofs import BLANK_SEAL, digest_if_file, file_digest
from peakstaff.storage.versions import FORMAT, check_format


@contextmanager
def writing_product(listing: Path) -> Iterator[Path]:
    """The folder to write the files in. The product exists only once the block has succeeded."""
    with scratch_beside(listing) as folder:
        folder.mkdir()
        yield folder
        checksums = {file.name: file_digest(file) for file in sorted(folder.iterdir())}
        for name in checksums:
            move_into_place(folder / name, listing.with_name(name))
    write_sealed(listing, json.dumps({"format": FORMAT, "files": checksums, "seal": BLANK_SEAL}).encode())


def is_listing(path: Path) -> bool:
    return path.name == layout.LISTING


def read_listing(listing: Path) -> dict[str, str]:
    """Each file's checksum, by its name."""
    stored = json.loads(read_sealed(listing))
    check_format(stored["format"], listing)
    return stored["files"]


def damaged_files(listing: Path) -> list[Path]:
    files = {listing.with_name(name): checksum for name, checksum in read_listing(listing).items()}
    return [file for file, checksum in files.items() if digest_if_file(file) != checksum]


def product_file(listing: Path, name: str) -> Path:
    """One of the files, once it has matched its checksum."""
    file = listing.with_name(name)
    if digest_if_file(file) != read_listing(listing)[name]:
        raise damaged(file)
    return file
