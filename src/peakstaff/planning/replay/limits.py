"""How many customers a replay takes."""

ENOUGH_CUSTOMERS = 2_000_000  # on the simulated days of a planner's own forecast
MOST_CUSTOMERS = 12_000_000  # simulated from a forecast, or held in memory for a search
MOST_WITH_VOLUME = 30_000_000  # in one plan's days
