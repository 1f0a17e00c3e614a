"""Which zone a file's times are written in, and the same times on the centre's own clock."""

import numpy as np
import pandas as pd

from peakstaff.errors import InputError, suggest
from peakstaff.model.arrays import Floats
from peakstaff.model.time_zones import clock_offsets, offsets_between, utc_offsets, zone_names
from peakstaff.model.week import HOUR
from peakstaff.reading.files.table import Table
from peakstaff.reading.questions import either


def shown_offsets(table: Table, times: Floats, instants: Floats | None) -> Floats | None:
    """The offsets of times that state none, if the rows' true instants show them and the centre's zone is known."""
    zone = table.options.timezone
    if table.options.file_timezone:
        return None
    offsets = None if instants is None else offsets_between(instants, times)
    if offsets is not None and not zone and not offsets.any():
        table.warn("times_in_gmt", column=table.time)
    elif offsets is None and table.layout and table.layout.may_be_in_gmt and not table.header.rows:
        if zone and utc_offsets(zone, times[np.isfinite(times)]).any():
            text = f"such a file is often in GMT, and nothing shows whether '{table.time}' is. Set `file_timezone`"
            table.ask(text, either("file_timezone", "UTC", zone))
        elif not zone:
            table.note("times_may_be_in_gmt", column=table.time)
    return offsets if zone else None


def to_local(table: Table, name: str, times: Floats, offsets: Floats | None) -> tuple[Floats, Floats | None]:
    """The local times, and their offsets from UTC."""
    zone, file_zone = table.options.timezone, table.options.file_timezone
    if unknown := next((each for each in (zone, file_zone) if each and each not in zone_names()), None):
        near = suggest(unknown, zone_names())
        raise InputError(f"timezone '{unknown}' is unknown: {near if len(near) < 80 else 'write it as Europe/Paris'}")
    if file_zone and file_zone != zone:
        offsets = np.full(len(times), np.nan) if offsets is None else offsets
        plain = np.isnan(offsets) & np.isfinite(times)
        offsets[plain] = clock_offsets(file_zone, times[plain])
    if offsets is None:
        return times, None
    if zone is None:
        distinct = pd.unique(offsets[np.isfinite(offsets)])
        if file_zone or not distinct.any() or np.ptp(distinct) > HOUR:
            problem = f"is in {file_zone or 'UTC or in mixed zones'}: set `timezone` to the centre's own, such as"
            answers = either("timezone", "UTC", "Europe/London", "America/New_York")
            table.ask_about(np.isfinite(offsets), name, problem, answers)
        table.note("offsets_ignored")
        return times, offsets
    aware = np.isfinite(offsets) & np.isfinite(times)
    utc = times[aware] - offsets[aware]
    offsets[aware] = utc_offsets(zone, utc)
    times[aware] = utc + offsets[aware]
    table.note("times_converted", zone=zone)
    return times, offsets
