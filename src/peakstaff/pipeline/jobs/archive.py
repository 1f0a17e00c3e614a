"""Pack the study. Every file is checked on its way in, so that damage never gets a fresh checksum."""

import hashlib
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from peakstaff.errors import InputError
from peakstaff.storage import layout
from peakstaff.storage.archive import is_archive_of, write_archive
from peakstaff.storage.files import read_sealed
from peakstaff.storage.products import is_listing, product_file, read_listing
from peakstaff.storage.proofs import file_digest, record_of
from peakstaff.storage.published import Copy
from peakstaff.storage.shard_lists import is_shard_list, read_shard_list
from peakstaff.storage.versions import __version__

Members = dict[str, Path | bytes]


def _stored(paths: list[str]) -> Members:
    members: Members = {}
    for path in map(Path, paths):
        read_sealed(path)
        files = [product_file(path, name) for name in read_listing(path)] if is_listing(path) else []
        members |= {file.as_posix(): file for file in (path, *files)}
        if is_shard_list(path):
            members |= _stored(list(map(str, read_shard_list(path))))
    return members


def _published(copy: Copy, source: Path | bytes, checksum: str) -> Members:
    return {copy.path.as_posix(): source, copy.record.as_posix(): record_of(checksum)}


def run(
    outputs: list[Path],
    stored: list[str],
    publications: list[dict[str, Any]],
    sources: dict[str, tuple[str, str]],
    texts: dict[str, str],
    saved_configs: dict[str, str],
    about: dict[str, Any],
) -> None:
    members = _stored(stored) | {name: text.encode() for name, text in texts.items()}
    for publication in publications:
        product = Path(publication["product"])
        checksums = read_listing(product)
        for name, source in publication["files"].items():
            members |= _published(Copy(Path(publication["folder"]), name), product.with_name(source), checksums[source])
    for folder, text in saved_configs.items():
        content = text.encode()
        members |= _published(Copy(Path(folder), layout.SAVED_CONFIG), content, hashlib.sha256(content).hexdigest())
    for name, (file, checksum) in sources.items():
        if file_digest(Path(file)) != checksum:
            raise InputError(f"{file} changed during the run; run again")
        members[name] = Path(file)
    versions = dict(sorted((package.name, package.version) for package in metadata.distributions()))
    versions |= {"peakstaff": __version__, "python": platform.python_version()}
    if not is_archive_of(outputs[0], about["study"]):
        write_archive(outputs[0], members, about | {"versions": versions})
