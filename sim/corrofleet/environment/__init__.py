"""How harsh a place is."""
