"""A day, or an hour, unlike the others."""

import datetime
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Outlier:
    date: datetime.date
    kind: Literal["quiet", "busy", "surge"]
    arrivals: float
    usual: float
    start: float | None = None  # of a surge that lasts an hour; the others concern the whole day
