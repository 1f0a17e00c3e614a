"""Opening a user's files as one table, and raising its questions together."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from peakstaff.errors import InputError
from peakstaff.reading.files.export import Export
from peakstaff.reading.files.limits import check_limit
from peakstaff.reading.files.table import Table
from peakstaff.reading.files.unpacking import Unpacker
from peakstaff.reading.options import ReadOptions
from peakstaff.reading.questions import OpenQuestions, Question

Paths = Path | str | Sequence[Path | str]


@contextmanager
def opened(paths: Paths, options: ReadOptions | None, *, is_roster: bool = False, under: str = "") -> Iterator[Table]:
    """The table, for as long as its unpacked files exist. Its questions are raised together at the end.

    `under` leads the keys that answer them.
    """
    options = options or ReadOptions()
    listed = [Path(paths)] if isinstance(paths, str | Path) else list(map(Path, paths))
    check_limit(listed[0], "files", len(listed), "join some of them")
    questions: list[Question] = []
    with tempfile.TemporaryDirectory(prefix="peakstaff-") as scratch:
        unpacker = Unpacker(Path(scratch))

        def by_own_names(text: str) -> str:
            for path, name in unpacker.names.items():
                text = text.replace(str(path), name)
            return text

        mistake = ""
        try:
            files = [file for path in listed for file in unpacker.plain_files(path)]
            several = len(files) > 1
            exports = [
                Export(file, by_own_names(str(file)), options, questions, is_roster=is_roster, among_others=several)
                for file in files
            ]
            yield Table(exports, options, questions)
        except InputError as error:
            mistake = by_own_names(str(error))
        if questions:
            raise OpenQuestions([Question(by_own_names(each.text), each.answers) for each in questions], under, mistake)
        if mistake:
            raise InputError(mistake)
