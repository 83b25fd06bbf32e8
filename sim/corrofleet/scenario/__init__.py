"""Scenario files: reading them, checking them, and what they mean."""
