"""Configs, their grids of cells, the store and the jobs that fill it."""
