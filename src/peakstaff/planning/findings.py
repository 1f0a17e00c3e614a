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
    """As multiples of the level planned for, allowing for the weekday."""

    dates: Dates
    observed: Floats
    trend: Floats | None = None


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
    training_volume: DailyVolume | None = None
    held_out_volume: DailyVolume | None = None

    def remark(self, sentence: str, *, serious: bool) -> None:
        (self.warnings if serious else self.notes).append(sentence)
