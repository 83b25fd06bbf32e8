"""Answers as plots."""
