"""The step that reads a planner's files."""

from collections.abc import Mapping
from dataclasses import replace

from peakstaff.errors import InputError
from peakstaff.model.forecast import Forecast
from peakstaff.model.history import History
from peakstaff.planning.file_spec import FileSpec
from peakstaff.reading import Reading, ReadOptions, read_file


def read_spec(spec: FileSpec) -> Reading:
    return read_file(list(spec.files), spec.kind, ReadOptions.of(**spec.options))


def read_if_possible(spec: FileSpec) -> Reading | None:
    """Read a file that a plan can do without. One whose queues can each be read may make no sense as a whole.

    If it cannot be read with the agents' rows that the filter drops, those are taken to be no calls.
    """
    try:
        return read_spec(spec)
    except InputError:
        if not spec.options.get("keeps_agents_work"):
            return None
    return read_if_possible(replace(spec, options={**spec.options, "keeps_agents_work": False}))


def contents_of(readings: Mapping[str, Reading]) -> dict[str, History | Forecast]:
    """The history or the forecast that was read for each queue."""
    return {name: each.content for name, each in readings.items() if isinstance(each.content, History | Forecast)}
