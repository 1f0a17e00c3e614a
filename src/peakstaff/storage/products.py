"""Products: stored folders of tables or figures. These cannot hold a seal, so a sealed listing vouches for them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from peakstaff.storage import layout
from peakstaff.storage.files import damaged, move_into_place, read_json, scratch_beside, write_json
from peakstaff.storage.proofs import digest_if_file, file_digest


@contextmanager
def writing_product(listing: Path) -> Iterator[Path]:
    """The folder to write the files in. The product exists only once the block has succeeded."""
    with scratch_beside(listing) as folder:
        folder.mkdir()
        yield folder
        checksums = {file.name: file_digest(file) for file in sorted(folder.iterdir())}
        for name in checksums:
            move_into_place(folder / name, listing.with_name(name))
    write_json(listing, files=checksums)


def is_listing(path: Path) -> bool:
    return path.name == layout.LISTING


def read_listing(listing: Path) -> dict[str, str]:
    """Each file's checksum, by its name."""
    return read_json(listing)["files"]


def damaged_files(listing: Path) -> list[Path]:
    files = {listing.with_name(name): checksum for name, checksum in read_listing(listing).items()}
    return [file for file, checksum in files.items() if digest_if_file(file) != checksum]


def product_file(listing: Path, name: str) -> Path:
    """One of the files, once it has matched its checksum."""
    file = listing.with_name(name)
    if digest_if_file(file) != read_listing(listing)[name]:
        raise damaged(file)
    return file
