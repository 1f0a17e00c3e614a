"""From a planner's own file to a fitted demand, a plan and its backtest."""
