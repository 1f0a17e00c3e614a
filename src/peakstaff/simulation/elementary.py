"""The logarithm, exponential, sine and cosine as power series, for loops that the compiler turns into vector code.

A call to the C library would stop that, and its last digit differs between machines. These use only operations that
IEEE 754 rounds exactly, in a fixed order, so they give the same bits at any vector width. Each is within 5e-14.
"""

import math

import numpy as np

from peakstaff.simulation.compiler import inlined

MANTISSA_BITS = 52
ONE_BITS = int(np.float64(1).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_WHOLE = 1.5 * 2.0**MANTISSA_BITS  # adding it rounds to a whole number, which then lies in the sum's last bits
_WHOLE_BITS = int(np.float64(_WHOLE).view(np.int64))
_LOG_2 = 0.6931471805599453
_LOG_2_HEAD, _LOG_2_REST = 0.693359375, -2.1219444005469057e-4  # a whole multiple of the head is exact

_TWICE_ARTANH = tuple(2 / (2 * n + 1) for n in range(8))
_EXP = tuple(1 / math.factorial(n) for n in range(12))
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8))


@inlined
def _four_terms(terms: tuple[float, ...], first: int, x: float) -> float:
    return (terms[first] + terms[first + 1] * x) + (terms[first + 2] + terms[first + 3] * x) * (x * x)


@inlined
def _series(terms: tuple[float, ...], x: float) -> float:
    """By Horner's rule in x⁴, which shortens the chain of steps that wait for each other."""
    total = _four_terms(terms, len(terms) - 4, x)
    for first in range(len(terms) - 8, -1, -4):
        total = total * ((x * x) * (x * x)) + _four_terms(terms, first, x)
    return total


@inlined
def log(x: float) -> float:
    """Of a positive number, as that of 2^power · m with m between √½ and √2."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> MANTISSA_BITS
    m = np.int64(bits - (power << MANTISSA_BITS)).view(np.float64)
    ratio = (m - 1) / (m + 1)
    real_power = np.int64(power + _WHOLE_BITS).view(np.float64) - _WHOLE  # few processors convert a vector of integers
    return real_power * _LOG_2 + ratio * _series(_TWICE_ARTANH, ratio * ratio)


@inlined
def exp(x: float) -> float:
    """For |x| up to 700, as 2^power · e^rest."""
    shifted = x * (1 / _LOG_2) + _WHOLE
    power = shifted - _WHOLE
    rest = x - power * _LOG_2_HEAD - power * _LOG_2_REST
    scale = np.int64((np.float64(shifted).view(np.int64) << MANTISSA_BITS) + ONE_BITS).view(np.float64)
    return _series(_EXP, rest) * scale


@inlined
def on_circle(turns: float) -> tuple[float, float]:
    """The cosine and sine of up to half a turn either way, by doubling a quarter of the angle twice."""
    angle = turns * (math.pi / 2)
    sine = angle * _series(_SINE, angle * angle)
    cosine, sine = 1 - 2 * sine * sine, 2 * sine * np.sqrt(1 - sine * sine)
    return 1 - 2 * sine * sine, 2 * sine * cosine
