"""Forecasting again from what has arrived, and moving people to match: in `track`, and in the backtest."""
