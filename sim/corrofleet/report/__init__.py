"""Showing results: in the terminal, as plots, and as saved files."""
