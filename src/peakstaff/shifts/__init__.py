"""From people needed to shifts: the least costly cover, and for a plan, a roster tuned by replay."""
