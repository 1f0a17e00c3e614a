"""NumPy's SFC64 generator, with its three busiest methods compiled into one loop each.

NumPy calls the bit generator through a pointer for every draw and branches on each normal's sign; that
would be a third of the simulator's time. The normal and the exponential use the ziggurat method of
Marsaglia & Tsang (2000), which is exact. Every other method is NumPy's own, on the same state.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import SFC64, Generator

from peakstaff.model.arrays import Floats
from peakstaff.simulation.compiler import compiled, inlined

State = tuple[Any, Any, Any, Any]
U64 = np.uint64
LAYERS = 256
# Where the tail begins, for 256 layers of equal area.
EXPONENTIAL_TAIL = 7.69711747013104972
NORMAL_TAIL = 3.6541528853610088


def _ziggurat(
    density: Callable[[float], float], inverse: Callable[[float], float], tail: float, beyond: float
) -> Floats:
    """Rows of each layer's width and of the density there, from the base up. `beyond` is the tail's area."""
    area = tail * density(tail) + beyond
    widths = [area / density(tail), tail]
    while len(widths) < LAYERS:
        widths.append(inverse(density(widths[-1]) + area / widths[-1]))
    widths.append(0.0)
    return np.array([widths, list(map(density, widths))])


EXPONENTIAL = _ziggurat(lambda x: math.exp(-x), lambda y: -math.log(y), EXPONENTIAL_TAIL, math.exp(-EXPONENTIAL_TAIL))
NORMAL = _ziggurat(
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
    NORMAL_TAIL,
    math.sqrt(math.pi / 2) * math.erfc(NORMAL_TAIL / math.sqrt(2)),
)


@inlined
def _bits(state: State) -> tuple[Any, State]:
    a, b, c, counter = state
    result = a + b + counter
    return result, (b ^ (b >> U64(11)), c + (c << U64(3)), ((c << U64(24)) | (c >> U64(40))) + result, counter + U64(1))


@inlined
def _uniform(state: State) -> tuple[float, State]:
    bits, state = _bits(state)
    return np.int64(bits >> U64(11)) * 2.0**-53, state


@compiled("void(u8[::1], f8[::1])")
def _fill_uniform(words: Any, out: Floats) -> None:
    state = words[0], words[1], words[2], words[3]
    for index in range(len(out)):
        out[index], state = _uniform(state)
    words[0], words[1], words[2], words[3] = state


@compiled("void(u8[::1], f8[::1], f8[::1], f8[::1])")
def _fill_exponential(words: Any, widths: Floats, heights: Floats, out: Floats) -> None:
    state = words[0], words[1], words[2], words[3]
    for index in range(len(out)):
        while True:
            bits, state = _bits(state)
            layer = bits & U64(LAYERS - 1)
            x = np.int64(bits >> U64(11)) * 2.0**-53 * widths[layer]
            if x < widths[layer + U64(1)]:  # 98% of the time
                break
            uniform, state = _uniform(state)
            if layer == 0:
                x = EXPONENTIAL_TAIL - math.log1p(-uniform)
                break
            if heights[layer] + uniform * (heights[layer + U64(1)] - heights[layer]) < math.exp(-x):
                break
        out[index] = x
    words[0], words[1], words[2], words[3] = state


@compiled("void(u8[::1], f8[::1], f8[::1], f8[::1])")
def _fill_normal(words: Any, widths: Floats, heights: Floats, out: Floats) -> None:
    state = words[0], words[1], words[2], words[3]
    for index in range(len(out)):
        while True:
            bits, state = _bits(state)
            layer = bits & U64(LAYERS - 1)
            x = (np.int64(bits) >> 11) * 2.0**-52 * widths[layer]  # signed
            if abs(x) < widths[layer + U64(1)]:  # 98.5% of the time
                break
            uniform, state = _uniform(state)
            if layer == 0:
                other, state = _uniform(state)
                while math.log1p(-uniform) ** 2 >= -2 * NORMAL_TAIL**2 * math.log1p(-other):
                    uniform, state = _uniform(state)
                    other, state = _uniform(state)
                x = math.copysign(NORMAL_TAIL - math.log1p(-uniform) / NORMAL_TAIL, x)
                break
            if heights[layer] + uniform * (heights[layer + U64(1)] - heights[layer]) < math.exp(-x * x / 2):
                break
        out[index] = x
    words[0], words[1], words[2], words[3] = state


class InlinedGenerator(Generator):
    def __init__(self) -> None:
        super().__init__(SFC64(0))
        address = self.bit_generator.ctypes.state_address
        self._words = np.ctypeslib.as_array((ctypes.c_uint64 * 4).from_address(address))

    def restart(self, key: bytes) -> None:
        """Take 32 well-mixed bytes as the state: a new seeded Generator would cost ten times as much."""
        self._words[:] = np.frombuffer(key, "<u8")

    def _filled(self, fill: Callable[..., None], size: Any, *tables: Floats) -> Any:
        out = np.empty(() if size is None else size)
        fill(self._words, *tables, out.reshape(-1))
        return out[()]

    def random(self, size: Any = None) -> Any:  # type: ignore[override]
        return super().random() if size is None else self._filled(_fill_uniform, size)

    def standard_exponential(self, size: Any = None) -> Any:  # type: ignore[override]
        return self._filled(_fill_exponential, size, EXPONENTIAL[0], EXPONENTIAL[1])

    def standard_normal(self, size: Any = None) -> Any:  # type: ignore[override]
        return self._filled(_fill_normal, size, NORMAL[0], NORMAL[1])
