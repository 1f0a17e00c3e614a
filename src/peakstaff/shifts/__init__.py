"""From people needed to shifts: the least costly cover, and what keeps it from being whole."""
