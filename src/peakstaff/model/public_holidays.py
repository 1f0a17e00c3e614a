"""Public holidays, from the `holidays` package."""

import re
from collections.abc import Sequence

_SUBSTITUTE = re.compile(
    r"^(Alternative holiday for|Day off for|Monday following) | \((observed|estimated|in lieu|substitute day)[^)]*\)"
)


def public_holidays(region: str, years: Sequence[int]) -> dict[str, str]:
    """Names by ISO date. `region` is like `US` or `DE-BY`; an unknown one raises NotImplementedError."""
    import holidays

    country, _, subdivision = region.partition("-")
    # The language is fixed because the names would otherwise follow the user's locale.
    found = holidays.country_holidays(country, subdiv=subdivision or None, years=years, language="en_US")
    # Older versions of the package list every Sunday in Sweden, which the weekly pattern covers.
    names = {date: "; ".join(name for name in found[date].split("; ") if name != "Sunday") for date in sorted(found)}
    return {date.isoformat(): name for date, name in names.items() if name}


def holiday_behind(name: str) -> str:
    """The holiday for which a substitute day stands, or the holiday itself. Of two on one date, the first."""
    return _SUBSTITUTE.sub("", name.split("; ", maxsplit=1)[0])


def regional_holidays(region: str, years: Sequence[int]) -> dict[str, set[str]]:
    """For a whole country, each region that has holidays of its own, with their dates."""
    import holidays

    if "-" in region:
        return {}
    national = public_holidays(region, years)
    regions = [f"{region}-{part}" for part in holidays.country_holidays(region).subdivisions]
    return {each: own for each in regions if (own := public_holidays(each, years).keys() - national.keys())}
