"""From a fitted history or a forecast to servers per interval, and a replay of days against them."""
