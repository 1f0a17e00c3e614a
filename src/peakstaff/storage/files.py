"""Files are written whole or not at all, and never over one that is not peakstaff's to replace."""

import contextlib
import filecmp
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from peakstaff.errors import InputError
from peakstaff.storage.ownership import WITHOUT_INPUTS, Owner
from peakstaff.storage.proofs import BLANK_SEAL, is_whole, sealed
from peakstaff.storage.versions import FORMAT, check_format


def _remove_scratch(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextlib.contextmanager
def scratch_beside(path: Path, owner: Owner = WITHOUT_INPUTS) -> Iterator[Path]:
    """An unused name in the same folder. The file or folder that the block leaves there is removed."""
    if not path.parent.is_dir():
        owner.make_way(path)
        path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.urandom(6).hex()}.part")
    try:
        yield scratch
    finally:
        _remove_scratch(scratch)


def move_into_place(scratch: Path, path: Path, owner: Owner = WITHOUT_INPUTS) -> None:
    if path.is_symlink() or not (path.is_file() and filecmp.cmp(scratch, path, shallow=False)):
        owner.make_way(path)
    scratch.replace(path)


@contextlib.contextmanager
def replacing(path: Path, owner: Owner = WITHOUT_INPUTS) -> Iterator[Path]:
    """A scratch path that becomes `path` only if the block succeeds."""
    with scratch_beside(path, owner) as scratch:
        yield scratch
        move_into_place(scratch, path, owner)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, content: str) -> None:
    write_bytes(path, content.encode())


def write_sealed(path: Path, content: bytes) -> None:
    write_bytes(path, sealed(path, content))


def damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged: it does not match its checksum.\n"
        "Run the same command again: it recomputes what is damaged."
    )


def read_sealed(path: Path) -> bytes:
    content = path.read_bytes()
    if not is_whole(path, content):
        raise damaged(path)
    return content


def write_json(path: Path, **fields: Any) -> None:
    """Sealed, and with the format's version."""
    write_sealed(path, json.dumps({"format": FORMAT, **fields, "seal": BLANK_SEAL}).encode())


def read_json(path: Path) -> dict[str, Any]:
    stored = json.loads(read_sealed(path))
    check_format(stored["format"], path)
    return stored


def remove_scratch_files(folder: Path) -> None:
    """Those that were left because their process was killed."""
    for path in list(folder.rglob(f".*.{'[0-9a-f]' * 12}.part")):
        _remove_scratch(path)


def remove_empty_folders(paths: Iterable[Path]) -> None:
    """Those that held these files and hold nothing else, short of the working folder."""
    for path in paths:
        for folder in path.parents[:-1]:
            try:
                folder.rmdir()
            except OSError:
                break
