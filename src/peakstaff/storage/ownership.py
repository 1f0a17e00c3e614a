"""The one place that decides whether peakstaff may write over a path or remove it.

It may only if it made the file, the file is unchanged, and no input names it. Anything else that lies in the way is
set aside under another name. An input is not even moved: the write is refused.
"""

import itertools
import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.storage import layout
from peakstaff.storage.proofs import digest_if_file, is_as_made

log = logging.getLogger(__name__)


def _place(path: Path) -> Path:
    """Where its name really is. A link stays itself."""
    return path.parent.resolve() / path.name


def _store_of(path: Path) -> Path | None:
    return next((folder for folder in path.parents if folder.parts[-2:] == Path(layout.STORE).parts), None)


def _in_the_way(path: Path) -> Path | None:
    """What lies at the path, or where one of its folders belongs."""
    found = next(each for each in (path, *path.parents) if os.path.lexists(each))
    return found if found == path or not found.is_dir() else None


def set_aside_folder(path: Path) -> Path:
    """Where it is, or for a stored file, the store's folder for such files."""
    store = _store_of(path)
    return store / layout.SET_ASIDE if store else path.parent


def _set_aside(path: Path) -> None:
    mark, store = (digest_if_file(path) or os.urandom(4).hex())[:8], _store_of(path)
    folder = set_aside_folder(path)
    stem = "-".join([*path.parent.relative_to(store).parts, path.stem]) if store else path.stem
    marks = itertools.chain([mark], (f"{mark}-{number}" for number in itertools.count(2)))
    names = (folder / f"{stem}.edited-{each}{path.suffix}" for each in marks)
    kept = next(name for name in names if not os.path.lexists(name))
    folder.mkdir(exist_ok=True)
    path.rename(kept)
    if not store:  # a run has already named the stored files that are damaged
        log.warning("warning: %s had been edited or damaged; it is kept as %s", path, kept.name)


class Owner:
    def __init__(self, inputs: Iterable[Path | str] = ()) -> None:
        """`inputs` are the files that the config or the command names."""
        self.inputs = sorted({place for path in map(Path, inputs) for place in (_place(path), path.resolve())})

    def is_input(self, path: Path) -> bool:
        """Or a folder that holds one."""
        place = _place(path) if self.inputs else path
        return any(each.is_relative_to(place) for each in self.inputs)

    def may_remove(self, path: Path) -> bool:
        return is_as_made(path) and not self.is_input(path)

    def check(self, paths: Iterable[Path]) -> None:
        """Refuse unless way can be made for all of them. A command calls this before it writes any."""
        for path in paths:
            obstacle = _in_the_way(path)
            if obstacle and self.is_input(obstacle):
                raise InputError(
                    f"{obstacle} is an input of this run, and a result would replace it; "
                    "copy it to another name, and give that as the input"
                )
            if obstacle and obstacle != path and not _store_of(obstacle):
                raise InputError(f"{obstacle} is a file, and a folder of that name is needed; rename it")

    def make_way(self, path: Path) -> None:
        """Afterwards the path is free, or holds a file that may be replaced."""
        obstacle = _in_the_way(path)
        if obstacle and not (obstacle == path and self.may_remove(path)):
            self.check([path])
            _set_aside(obstacle)

    def remove(self, paths: Iterable[Path]) -> None:
        """Those that it may. All are judged first, since one may be the proof of another."""
        for path in list(filter(self.may_remove, paths)):
            path.unlink()

    def take_back(self, written: Mapping[Path, bytes]) -> None:
        """Remove files that this very command added, if they still hold what it wrote."""
        for path, content in written.items():
            if path.is_file() and path.read_bytes() == content and not self.is_input(path):
                path.unlink()


WITHOUT_INPUTS = Owner()
