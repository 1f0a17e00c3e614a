"""Random streams keyed by seed, family, replication and purpose.

A replication therefore draws the same numbers in any shard, on any core and in any order, and cells that
differ only in staffing see the same customers.
"""

import hashlib
import struct

from numpy.random import SFC64, Generator

EVALUATION = "evaluation"
CALIBRATION = "calibration"


class Streams:
    """One family of streams. Calibration has its own, so that a result never rests on what chose it."""

    def __init__(self, seed: int, family: str = EVALUATION) -> None:
        self._prefix = f"{seed}/{family}"
        self._generator = Generator(SFC64(0))

    def open(self, replication: int, purpose: str) -> Generator:
        """The stream from its start, valid until the next call.

        Setting the state from a hash takes 2 µs, where a new seeded Generator takes 15.
        """
        key = hashlib.blake2b(f"{self._prefix}/{replication}/{purpose}".encode(), digest_size=32)
        self._generator.bit_generator.state = {
            "bit_generator": "SFC64",
            "state": {"state": struct.unpack("<4Q", key.digest())},
            "has_uint32": 0,
            "uinteger": 0,
        }
        return self._generator
