"""What the fit of a plan has to tell its reader."""

from dataclasses import dataclass, field

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Dates, Floats
from peakstaff.model.notice import Notice
from peakstaff.model.outlier import Outlier


@dataclass(frozen=True)
class IndexOfDispersion:
    window: int  # seconds
    index: Estimate


@dataclass(frozen=True, eq=False)
class DailyVolume:
    dates: Dates
    arrivals: Floats
    range: tuple[Floats, Floats] | None = None  # of a forecast: four days in five fall inside


@dataclass(eq=False)
class Findings:
    notices: list[Notice] = field(default_factory=list)
    estimates: dict[str, Estimate] = field(default_factory=dict)
    dispersion: list[IndexOfDispersion] = field(default_factory=list)
    unusual_days: list[tuple[Outlier, bool]] = field(default_factory=list)  # each with whether the fit includes it
    history: DailyVolume | None = None
    forecast: DailyVolume | None = None
    queue_work: dict[str, Floats] = field(default_factory=dict)  # of the queues that were pooled, by hour of the week
    other_queues: dict[str, int] = field(default_factory=dict)  # the rows of each that was not asked for
    special_days: dict[str, Notice] = field(default_factory=dict)  # what is special about some of the planned dates
