"""What the fit of a plan has to tell its reader."""

from dataclasses import dataclass, field

from peakstaff.analysis.intervals import Estimate
from peakstaff.model.arrays import Dates, Floats


@dataclass(frozen=True)
class IndexOfDispersion:
    window: int  # seconds
    index: Estimate


@dataclass(frozen=True, eq=False)
class DailyVolume:
    dates: Dates
    arrivals: Floats
    range: tuple[Floats, Floats] | None = None  # of a forecast: four days in five fall inside


@dataclass(frozen=True)
class UnusualDay:
    date: str
    kind: str
    arrivals: float
    usual: int
    fitted: bool  # whether the fit includes it


@dataclass(eq=False)
class Findings:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    estimates: dict[str, Estimate] = field(default_factory=dict)
    dispersion: list[IndexOfDispersion] = field(default_factory=list)
    unusual_days: list[UnusualDay] = field(default_factory=list)
    history: DailyVolume | None = None
    forecast: DailyVolume | None = None
    special_days: dict[str, str] = field(default_factory=dict)  # what is special about some of the planned dates
    not_typical: list[str] = field(default_factory=list)  # dates that the margin must not learn from

    def remark(self, sentence: str, *, serious: bool) -> None:
        (self.warnings if serious else self.notes).append(sentence)
