"""Figures and pages, drawn from tidy tables."""
