"""Staffing for queues whose demand varies over time and is burstier or smoother than Poisson."""
