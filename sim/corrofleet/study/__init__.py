"""Running replications and turning them into answers."""
