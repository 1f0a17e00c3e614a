"""NumPy's SFC64 generator, with its busiest draws in loops that use vector instructions.

One SFC64 must finish a draw before it starts the next. So an array of uniforms comes from LANES generators that take
turns, each seeded by the stream's own. The others are exact transforms of those, with no rejection and so no branch.
Asking for more draws changes none of the earlier ones. Every other method is NumPy's own, on the stream's state.
"""

import ctypes
from typing import Any

import numpy as np
from numpy.random import SFC64, Generator

from peakstaff.model.arrays import Floats
from peakstaff.model.distributions import Distribution, Hyperexponential, Lognormal
from peakstaff.simulation.compiler import compiled, inlined, pick
from peakstaff.simulation.elementary import MANTISSA_BITS, ONE_BITS, exp, log, on_circle

U64 = np.uint64
LANES = 64  # on any processor


@inlined
def _step(a: Any, b: Any, c: Any, counter: Any) -> tuple[Any, Any, Any, Any]:
    """SFC64's output, and its next a, b and c."""
    bits = a + b + counter
    return bits, b ^ (b >> U64(11)), c + (c << U64(3)), ((c << U64(24)) | (c >> U64(40))) + bits


@compiled("void(u8[::1], u8[::1], f8[:, ::1])")
def _fill_uniform(state: Any, lanes: Any, out: Floats) -> None:
    """Odd multiples of 2⁻⁵³, so never 0 or 1. `lanes` has room for each lane's a, then each one's b, then c."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    for word in range(len(lanes)):
        lanes[word], a, b, c = _step(a, b, c, counter)
        counter += U64(1)
    state[0], state[1], state[2], state[3] = a, b, c, counter
    for turn in range(len(out)):
        for lane in range(out.shape[1]):
            bits, a, b, c = _step(lanes[lane], lanes[LANES + lane], lanes[2 * LANES + lane], U64(turn))
            lanes[lane], lanes[LANES + lane], lanes[2 * LANES + lane] = a, b, c
            from_1_to_2 = U64(bits >> U64(64 - MANTISSA_BITS) | U64(ONE_BITS)).view(np.float64)
            out[turn, lane] = from_1_to_2 - (1 - 2.0**-53)


@compiled("void(f8[::1], f8, f8, f8)")
def _to_exponential(draws: Floats, share: float, mean: float, other_mean: float) -> None:
    """Uniforms to a mixture in which `share` have `mean`. Given its phase, a uniform is still uniform in that part."""
    per_share, per_rest = 1 / share, 1 / max(1 - share, 2.0**-53)
    for index in range(len(draws)):
        uniform = draws[index]
        is_first = uniform <= share
        within = pick(is_first, uniform * per_share, (1 - uniform) * per_rest)
        draws[index] = abs(log(within)) * pick(is_first, mean, other_mean)


@compiled("void(f8[:, ::1])")
def _to_normal(draws: Floats) -> None:
    """By the method of Box and Muller. Each row holds LANES uniforms for the radii, then as many for the angles."""
    for row in range(len(draws)):
        for lane in range(draws.shape[1] // 2):
            radius = np.sqrt(-2 * log(draws[row, lane]))
            cosine, sine = on_circle(draws[row, LANES + lane] - 0.5)
            draws[row, lane], draws[row, LANES + lane] = radius * cosine, radius * sine


@compiled("void(f8[::1], f8, f8)")
def _to_lognormal(normals: Floats, mu: float, sigma: float) -> None:
    for index in range(len(normals)):
        normals[index] = exp(mu + sigma * normals[index])


class VectorGenerator(Generator):
    def __init__(self) -> None:
        super().__init__(SFC64(0))
        address = self.bit_generator.ctypes.state_address
        self._state = np.ctypeslib.as_array((ctypes.c_uint64 * 4).from_address(address))
        self._lanes = np.empty(3 * LANES, U64)

    def restart(self, key: bytes) -> None:
        """Take 32 well-mixed bytes as the whole state: a new seeded Generator would cost several times as much."""
        words = {"state": np.frombuffer(key, U64)}
        self.bit_generator.state = {"bit_generator": "SFC64", "state": words, "has_uint32": 0, "uinteger": 0}

    def _uniforms(self, turns: int) -> Floats:
        draws = np.empty((turns, LANES))
        _fill_uniform(self._state, self._lanes, draws)
        return draws.ravel()

    def random(self, size: Any = None) -> Any:  # type: ignore[override]
        if size is None or isinstance(size, tuple):
            return super().random(size)
        return self._uniforms(-(-size // LANES))[:size]

    def standard_exponential(self, size: int) -> Floats:  # type: ignore[override]
        return self.hyperexponential(1.0, 1.0, 1.0, size)

    def hyperexponential(self, share: float, mean: float, other_mean: float, size: int) -> Floats:
        draws = self.random(size)
        _to_exponential(draws, share, mean, other_mean)
        return draws

    def standard_normal(self, size: int) -> Floats:  # type: ignore[override]
        draws = self._uniforms(2 * -(-size // (2 * LANES)))
        _to_normal(draws.reshape(-1, 2 * LANES))
        return draws[:size]


def sample(distribution: Distribution, rng: VectorGenerator, size: int) -> Floats:
    """The law of `distribution.sample`, in fewer passes where a kernel has it."""
    if isinstance(distribution, Hyperexponential):
        (_, fast), (share, slow) = distribution.phases
        return rng.hyperexponential(share, slow, fast, size)
    if isinstance(distribution, Lognormal):
        draws = rng.standard_normal(size)
        _to_lognormal(draws, distribution.mu, distribution.sigma)
        return draws
    return distribution.sample(rng, size)
