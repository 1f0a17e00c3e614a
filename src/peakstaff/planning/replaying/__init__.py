"""The one replay, with its days, its clock, and what happens at closing time."""
