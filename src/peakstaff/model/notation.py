"""Numbers, times and distributions as people write them: `10%`, `1/16`, `5min`, `LN(1, 4)`."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from peakstaff.errors import InputError, suggest
from peakstaff.model.distributions import (
    Deterministic,
    Distribution,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Weibull,
)

SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1),
    **dict.fromkeys(["m", "min", "mins", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86400),
}
MEAN_RANGE = (1e-9, 1e9)
SCV_RANGE = (1e-6, 1e4)
_DECIMAL = r"[+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})\s*(?:/\s*({_DECIMAL})|(%))?")


class Family(NamedTuple):
    build: Callable[[float, float], Distribution]  # from the mean and the scv
    scv: float | None  # None where the user gives it
    aliases: tuple[str, ...] = ()


FAMILIES = {
    "M": Family(Exponential, 1.0, ("exp", "exponential", "poisson")),
    "D": Family(Deterministic, 0.0, ("deterministic",)),
    "H2": Family(Hyperexponential, None, ("hyperexponential",)),
    "LN": Family(Lognormal, None, ("lognormal",)),
    "Gamma": Family(Gamma, None),
    "Weibull": Family(Weibull, None),
}


def parse_number(value: object) -> float:
    """A finite number from `3`, `1e3`, `1/16` or `10%`."""
    text = str(value).strip().lower()
    match = _NUMBER.fullmatch(text)
    if not match:
        hint = "use a point for decimals and no thousands separator" if "," in text else "write it like 0.25"
        raise InputError(f"{value!r} is not a number; {hint}")
    top, bottom, percent = match.groups()
    if percent and "e" not in top:
        return float(top + "e-2") + 0.0  # shifting the point keeps 1.1% equal to 0.011
    divisor = 100 if percent else float(bottom or 1)
    if divisor == 0 or not math.isfinite(float(top) / divisor):
        raise InputError(f"{value!r} is not a finite number; write it like 0.25")
    return float(top) / divisor + 0.0


def _with_units(text: str, low: float, high: float) -> str:
    """What a time without a unit may have meant, of what would be accepted."""
    guesses: list[tuple[float, str]] = []
    if parts := re.fullmatch(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d)", text):
        count = 3600 * int(parts[1] or 0) + 60 * int(parts[2]) + int(parts[3])
        guesses = [(count, "s")] if parts[1] else [(count, "s"), (count, "min")]
    elif re.fullmatch(r"\d{1,9}\.?\d*", text):
        guesses = [(float(text), unit) for unit in ("s", "min", "h")]
    fitting = [f"{format_number(count)}{unit}" for count, unit in guesses if low <= count * SECONDS[unit] <= high]
    return " or ".join(fitting[:2]) or f"a time like {format_duration(min(max(300, low), high))}"


def parse_duration(value: object, low: float = 1e-9, high: float = 1e9) -> float:
    """Seconds, from a time with its unit: `20s`, `5 min`, `1.5h`. The range only guides the advice."""
    match = re.fullmatch(r"(.*[\d.])\s*([a-z]+)", str(value).strip().lower())
    if not match:
        raise InputError(f"{value!r} has no unit; write {_with_units(str(value).strip(), low, high)}")
    if match[2] not in SECONDS:
        raise InputError(f"{value!r} has an unknown unit; use s, min, h or d")
    return parse_number(match[1]) * SECONDS[match[2]]


def format_number(number: float) -> str:
    return f"{number:.12g}"


def counted(count: int, noun: str) -> str:
    """Such as `1 cell` or `2,000 cells`."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def format_duration(seconds: float) -> str:
    unit = next((unit for unit in ("h", "min") if seconds and seconds % SECONDS[unit] == 0), "s")
    return format_number(seconds / SECONDS[unit]) + unit


def _family(name: str, also_known: tuple[str, ...]) -> tuple[str, Family]:
    if erlang := re.fullmatch(r"(?:e|erlang)(\d{1,6})", name):
        order = int(erlang[1])
        if order == 0:
            raise InputError("an Erlang distribution has at least one phase; write E2 for two")
        return ("M", FAMILIES["M"]) if order == 1 else (f"E{order}", Family(Gamma, 1 / order))
    for symbol, family in FAMILIES.items():
        if name == symbol.lower() or name in family.aliases:
            return symbol, family
    raise InputError(f"unknown distribution '{name}'; {suggest(name, [*FAMILIES, 'E2', *also_known])}")


def examples(units: bool) -> str:
    return 'M(5min) or "LN(5min, 1)"' if units else 'M or "LN(1, 4)"'


def parse_distribution(text: str, *, units: bool = False, also_known: tuple[str, ...] = ()) -> tuple[str, Distribution]:
    """The standard spelling and the value of `M`, `M(mean)`, `D`, `E2`, `H2(mean, scv)`, `LN(mean, scv)`...

    With `units` the mean must carry one, and comes back in seconds.
    """
    match = re.fullmatch(r"\s*([^()]+?)\s*(?:\(([^()]*)\))?\s*", text)
    if not match:
        raise InputError(f"cannot read {text!r}; write a distribution like {examples(units)}")
    if re.match(r"[\d.]", match[1]):
        is_usable = re.fullmatch(r"\d{0,8}\.?\d{1,8}", text) and float(text) > 0 and not units
        fix = f'M({text}), D({text}) or "LN({text}, 1)"' if is_usable else f"one like {examples(units)}"
        raise InputError(f"{text!r} is a time, not a distribution; write {fix}")
    symbol, family = _family(re.sub(r"[\s_]", "", match[1].lower()), also_known)
    arguments = re.split("[,;]", match[2]) if (match[2] or "").strip() else []
    form = f"{symbol}(mean)" if family.scv is not None else f"{symbol}(mean, scv)"
    needed = 2 if family.scv is None else 1
    mean_is_implied = not arguments and needed == 1 and not units
    if len(arguments) != needed and not mean_is_implied:
        raise InputError(f"{text!r} has {len(arguments)} arguments; write {form}, as in {examples(units)}")
    if arguments and not units and re.search(r"\d\s*[a-z]+\s*$", arguments[0], re.IGNORECASE):
        raise InputError(f"{text!r} has a unit, which only plans take; write the mean as a plain number")
    mean = (parse_duration if units else parse_number)(arguments[0]) if arguments else 1.0
    scv = parse_number(arguments[1]) if family.scv is None else family.scv
    if not MEAN_RANGE[0] <= mean <= MEAN_RANGE[1]:
        raise InputError(f"the mean of {text!r} must be from {MEAN_RANGE[0]:g} to {MEAN_RANGE[1]:g}")
    written = [format_duration(mean) if units else format_number(mean)]
    if family.scv is None:
        lowest = 1 if family.build is Hyperexponential else SCV_RANGE[0]
        if not lowest <= scv <= SCV_RANGE[1]:
            raise InputError(
                f"the scv of {text!r} must be from {lowest:g} to {SCV_RANGE[1]:g}; "
                "for less variability use Gamma(mean, scv), or D for none"
            )
        written.append(format_number(scv))
    label = symbol if written == ["1"] else f"{symbol}({','.join(written)})"
    return label, family.build(mean, scv)
