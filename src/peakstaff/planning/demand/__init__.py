"""The demand to plan for: forecasts from a history, or a planner's own."""
