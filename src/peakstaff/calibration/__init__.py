"""Staffing that needs the simulator."""
