"""What a config says of how to forecast one queue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from peakstaff.model.distributions import Distribution
from peakstaff.planning.demand.origins import Horizon

SERVICES_IN_DEFERRAL = 6  # work is deferred if nobody gives up, and it may wait for at least this many service times

Labelled = tuple[str, Distribution | None] | None  # a distribution with its text in the config; None to fit it


@dataclass(frozen=True)
class ChannelSettings:
    """Whether a queue is one of calls, of chat or of work that can wait."""

    concurrency: int = 1
    may_wait: float = 0.0  # the service level's time limit, if that is long enough to allow a backlog
    counts_closed_hours: bool = True

    def defers(self, service: Distribution, patience: Distribution | None) -> bool:
        """Whether work with these service and patience times is deferred, as email is."""
        return patience is None and self.may_wait >= SERVICES_IN_DEFERRAL * service.mean

    def is_like(self, other: "ChannelSettings") -> bool:
        return (self.concurrency, bool(self.may_wait)) == (other.concurrency, bool(other.may_wait))


@dataclass(frozen=True)
class ForecastSettings:
    """The keys that decide a queue's forecasts. But for `horizon` and `channel`, field names are config keys."""

    service: Labelled = None
    patience: Labelled = None
    interval: float | None = None
    holdout: float = 0.33
    horizon: Horizon = field(default_factory=Horizon)
    channel: ChannelSettings = field(default_factory=ChannelSettings)
    open: str | Mapping[str, str] | None = None
    outliers: Literal["drop_quiet", "drop", "keep"] = "drop_quiet"
    drift: bool = True
    arrival_scv: float | None = None
    holidays: str | Sequence[str] | None = None
    events: Mapping[str, float] = field(default_factory=dict)
