"""Vendors' exports, each declared in a YAML file in this folder."""
