"""Random streams keyed by seed, family, replication and purpose.

A replication therefore draws the same numbers in any shard, on any core and in any order, and cells that
differ only in staffing see the same customers.
"""

import hashlib

from peakstaff.simulation.generator import VectorGenerator

EVALUATION = "evaluation"
CALIBRATION = "calibration"
INFLOW = "inflow"


class Streams:
    """One family of streams. Staffing has its own, so that a result never rests on what chose it."""

    def __init__(self, seed: int, family: str = EVALUATION) -> None:
        self._seed, self._family = seed, family
        self._prefix = f"{seed}/{family}"
        self._generator = VectorGenerator()

    def of_queue(self, place: int) -> "Streams":
        """Those of one of several queues. The first has the streams that it would have alone."""
        return Streams(self._seed, f"{self._family}/queue {place + 1}") if place else self

    def open(self, replication: int, purpose: str) -> VectorGenerator:
        """The stream from its start, valid until the next call."""
        key = hashlib.blake2b(f"{self._prefix}/{replication}/{purpose}".encode(), digest_size=32)
        self._generator.restart(key.digest())
        return self._generator
