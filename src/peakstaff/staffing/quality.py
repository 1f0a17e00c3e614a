"""Heavy-traffic delay probabilities as functions of the quality of service β, and their inverses."""

import math
from collections.abc import Callable


def log_normal_hazard(x: float) -> float:
    """log h(x), where h = φ / (1 - Φ), for any x."""
    if x < 8:
        return -x * x / 2 - math.log(math.sqrt(math.pi / 2) * math.erfc(x / math.sqrt(2)))
    hazard = x
    for term in range(24, 0, -1):  # Laplace's continued fraction, where the tail would underflow
        hazard = x + term / hazard
    return math.log(hazard)


def delay_log_odds(beta: float, impatience: float) -> float:
    """The log odds of delay: Garnett (6.1, 6.2) at impatience θ/μ > 0, and Halfin-Whitt (3.4) at 0.

    Infinite impatience is the loss system, whose probability of blocking vanishes in the limit
    whatever β is; callers choose a finite stand-in.
    """
    if impatience == 0:
        return log_normal_hazard(-beta) - math.log(beta) if beta > 0 else math.inf
    root = math.sqrt(impatience)
    return log_normal_hazard(-beta) - math.log(root) - log_normal_hazard(beta / root)


def delay_probability(beta: float, impatience: float = 0.0) -> float:
    return (1 + math.tanh(delay_log_odds(beta, impatience) / 2)) / 2


def quality_of_service(alpha: float, impatience: float = 0.0) -> float:
    """The β at which the probability of delay is α, (3.3)."""
    log_odds = math.log(alpha) - math.log1p(-alpha)
    return solve_decreasing(lambda beta: delay_log_odds(beta, impatience) - log_odds, -1.0, 1.0)


def bracket(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Widened or moved until it holds the root of a decreasing function."""
    while function(high) > 0:
        low, high = high, high + 2 * (high - low)
    while function(low) <= 0:
        low, high = low - 2 * (high - low), low
    return low, high


def solve_decreasing(function: Callable[[float], float], low: float, high: float) -> float:
    """The root of a decreasing function, which may be infinite on one side.

    Bisection, because importing scipy.optimize would double the cost of a staffing job.
    """
    low, high = bracket(function, low, high)
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return high
