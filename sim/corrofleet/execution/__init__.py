"""Running replications: in batches, on workers or a cluster, with checkpoints and progress."""
