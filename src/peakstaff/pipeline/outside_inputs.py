"""What decides a stored file from outside peakstaff and the config, and cannot be shut out. It goes into the path.

Where it is cheap to find, what a library gives counts rather than its version, so that most upgrades re-run nothing.
"""

import warnings
from collections.abc import Callable
from functools import cache, partial

from peakstaff.model.encoding import digest

HOLIDAY_YEARS = range(1949, 2125)  # those of any date that can be read, and of a plan made from it


def _version(package: str) -> str:
    from importlib import metadata

    return metadata.version(package)


def _random_draws() -> str:
    """NumPy may change what a seed draws. Single precision hides the last digits, in which machines differ."""
    import numpy as np

    rng, count = np.random.default_rng(0), 100
    draws = [
        rng.random(count),
        rng.permutation(count),
        rng.choice(4, count, p=[0.1, 0.2, 0.3, 0.4]),
        rng.lognormal(0, 1, count),
        *(rng.poisson(mean, count) for mean in (3, 3000)),  # small and large parameters have their own algorithms
        *(draw(shape, size=count) for draw in (rng.gamma, rng.standard_gamma) for shape in (0.3, 1, 3)),
        np.random.Generator(np.random.SFC64(0)).random(count),
    ]
    return digest([np.float32(each.sum()).item() for each in np.array(draws) * np.arange(1, count + 1)])


# By the module that leans on the library. Each counts as part of that module's code.
LIBRARIES: dict[str, Callable[[], str]] = {
    "simulation/streams.py": cache(_random_draws),
    "shifts/solver.py": cache(partial(_version, "scipy")),  # its HiGHS chooses among rosters of the same cost
    "reports/style.py": cache(partial(_version, "matplotlib")),
}


@cache
def holidays_digest(region: str) -> str:
    from peakstaff.model.public_holidays import public_holidays

    with warnings.catch_warnings(action="ignore"):  # of years that a country's calendar does not reach
        return digest(public_holidays(region, HOLIDAY_YEARS))


def time_zones_digest(zone: str | None, file_zone: str | None) -> str:
    from peakstaff.model.time_zones import possible_zones, zone_rules

    return digest([zone_rules(each).hex() for each in (*possible_zones(zone), file_zone) if each])
