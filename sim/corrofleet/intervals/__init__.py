"""Inspection intervals from formulas. Nothing here uses the engines."""
