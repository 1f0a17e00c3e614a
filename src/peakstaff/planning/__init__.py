"""From forecasts to servers per interval; the replay, the backtest and its verdict."""
