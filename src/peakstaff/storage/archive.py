"""Archives: a zip file of a project folder, with a manifest of checksums and versions."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from shutil import copyfileobj, disk_usage
from typing import Any

from peakstaff.errors import InputError
from peakstaff.storage.files import replacing
from peakstaff.storage.proofs import file_digest
from peakstaff.storage.versions import FORMAT, check_format

MANIFEST = "manifest.json"
FOLDERS = ("results", "config", "code")
MOST_MANIFEST_BYTES = 200_000_000
_COMPRESSED = (".parquet", ".png", ".pdf", ".xlsx")


def write_archive(path: Path, files: Mapping[str, Path | bytes], about: Mapping[str, Any]) -> None:
    listing = {}
    with (
        replacing(path) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped,
    ):
        for name, source in sorted(files.items()):
            method = zipfile.ZIP_STORED if name.endswith(_COMPRESSED) else zipfile.ZIP_DEFLATED
            if isinstance(source, Path):
                zipped.write(source, name, method)
                checksum = file_digest(source)
            else:
                zipped.writestr(name, source, method)
                checksum = hashlib.sha256(source).hexdigest()
            listing[name] = {"sha256": checksum, "bytes": zipped.getinfo(name).file_size}
        zipped.writestr(MANIFEST, json.dumps({"format": FORMAT, **about, "files": listing}, indent=1))


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as zipped:
                yield zipped
        except InputError:
            raise
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            LookupError,
            TypeError,
            ValueError,
            RuntimeError,
        ) as error:
            raise InputError(f"{path} is damaged or not a peakstaff archive ({error}); fetch another copy") from None


def _is_inside(name: str) -> bool:
    parts = PurePosixPath(name).parts
    plain = "/".join(parts) == name and ".." not in parts and "\\" not in name and "\0" not in name
    return plain and len(parts) > 1 and parts[0] in FOLDERS


def _verified(path: Path, zipped: zipfile.ZipFile) -> dict[str, Any]:
    if zipped.getinfo(MANIFEST).file_size > MOST_MANIFEST_BYTES:
        raise ValueError(f"its manifest is over {MOST_MANIFEST_BYTES:,} bytes")
    manifest = json.loads(zipped.read(MANIFEST))
    check_format(manifest["format"], path)
    listed, held = dict(manifest["files"]), [name for name in zipped.namelist() if not name.endswith("/")]
    if "peakstaff" not in manifest["versions"] or not isinstance(manifest["code"], dict):
        raise ValueError("its manifest names no version")
    faults = [f"{name} is outside the folders that an archive may hold" for name in listed if not _is_inside(name)]
    faults += [f"{name} is missing" for name in sorted(set(listed) - set(held))]
    faults += [f"{name} is not in the manifest" for name in held if name not in listed and name != MANIFEST]
    if len(set(held)) < len(held):
        faults.append("a file is in it twice")
    for name in sorted(set(listed) & set(held)):
        whole = zipped.getinfo(name).file_size == listed[name]["bytes"]
        try:
            with zipped.open(name) as member:
                whole = whole and hashlib.file_digest(member, "sha256").hexdigest() == listed[name]["sha256"]  # type: ignore[call-overload]
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError):
            whole = False
        if not whole:
            faults.append(f"{name} does not match its checksum")
    if faults:
        raise InputError("\n  ".join([f"{path} is damaged; fetch another copy:", *faults[:20]]))
    return manifest


def verify(path: Path) -> dict[str, Any]:
    """The manifest, once every file has matched it."""
    with _opened(path) as zipped:
        return _verified(path, zipped)


def is_archive_of(path: Path, study: str) -> bool:
    """Whether it is whole, and of the study with this digest."""
    try:
        return verify(path).get("study") == study
    except (InputError, OSError):
        return False


def _obstacle(folder: Path, name: str, checksum: str) -> str | None:
    target = folder / name
    if not target.resolve().is_relative_to(folder.resolve()) or target.is_symlink():
        return f"{name} leads through a link"
    if any(parent.exists() and not parent.is_dir() for parent in target.parents):
        return f"{name} has a file where its folder should be"
    if target.exists() and (not target.is_file() or file_digest(target) != checksum):
        return f"{name} is there already and differs"
    return None


def restore(path: Path, folder: Path) -> dict[str, Any]:
    """Unpack into `folder`. Nothing is written unless all of it can be, without changing any file there."""
    with _opened(path) as zipped:
        manifest = _verified(path, zipped)
        files = manifest["files"]
        obstacles = list(filter(None, (_obstacle(folder, name, entry["sha256"]) for name, entry in files.items())))
        if obstacles:
            raise InputError(
                "\n  ".join([f"nothing was restored into {folder}; choose an empty folder:", *obstacles[:20]])
            )
        missing = [name for name in files if not (folder / name).exists()]
        folder.mkdir(parents=True, exist_ok=True)
        needed = sum(files[name]["bytes"] for name in missing)
        if needed > disk_usage(folder).free:
            raise InputError(
                f"{path} unpacks to {needed / 1e6:,.0f} MB, more than {folder} has free; choose another disk"
            )
        for name in missing:
            with replacing(folder / name) as scratch, zipped.open(name) as member, scratch.open("wb") as file:
                copyfileobj(member, file)
    return manifest


@contextmanager
def opened_results(source: Path) -> Iterator[Path | zipfile.Path]:
    """A results folder, or the one inside a verified archive."""
    if source.is_dir():
        yield source
    elif not source.exists():
        raise InputError(f"there is no {source}; give a results folder or an archive")
    else:
        with _opened(source) as zipped:
            _verified(source, zipped)
            yield zipfile.Path(zipped, "results/")
