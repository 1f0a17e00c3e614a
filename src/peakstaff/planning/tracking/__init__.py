"""Updating the forecast of a plan that is under way, and moving people to follow it."""
