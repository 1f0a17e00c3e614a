"""From servers to the people to roster in each interval, and what those people deliver."""
