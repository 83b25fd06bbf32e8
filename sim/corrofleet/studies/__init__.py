"""The questions that a user can ask. Each is a function of the public API."""
