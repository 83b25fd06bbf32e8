"""Saving answers, and reading them back."""
