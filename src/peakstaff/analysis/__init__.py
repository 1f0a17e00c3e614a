"""From tallies to estimates with 95% intervals."""
