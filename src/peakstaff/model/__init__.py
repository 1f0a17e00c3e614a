"""Distributions, rate functions and arrival processes: plain values, no I/O."""
