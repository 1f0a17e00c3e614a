"""Distributions, rates, arrival processes, schedules and the week: plain values, no I/O."""
