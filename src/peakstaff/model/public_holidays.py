"""Public holidays, from the `holidays` package."""

from collections.abc import Sequence


def public_holidays(region: str, years: Sequence[int]) -> dict[str, str]:
    """Names by ISO date. `region` is like `US` or `DE-BY`; an unknown one raises NotImplementedError."""
    import holidays

    country, _, subdivision = region.partition("-")
    # The language is fixed because the names would otherwise follow the user's locale.
    found = holidays.country_holidays(country, subdiv=subdivision or None, years=years, language="en_US")
    return {date.isoformat(): name for date, name in sorted(found.items())}
