"""From replications to metrics, estimates and verdicts."""
