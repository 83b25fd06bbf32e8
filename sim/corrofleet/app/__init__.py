"""The page: corrofleet in a browser. Every figure on it comes from the public API."""
