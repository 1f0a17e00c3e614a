"""The names of the ways of staffing that a backtest compares. They are the values of its `method` column."""

RECOMMENDED = "recommended"  # the plan's table of people
POISSON, ERLANG, AVERAGE = "poisson", "erlang", "average"  # what planners use today, each with a team for every queue
SEPARATE = "separate"  # the recommended method with a team for every queue
STEERED = "steered"  # the plan, with people moved as `track` would have advised
ROSTER = "roster"  # the roster that the planner works now
SHIFTS, COVERING, ERLANG_COVERING = "shifts", "covering", "erlang_covering"  # tuned, or plainly covering a table
