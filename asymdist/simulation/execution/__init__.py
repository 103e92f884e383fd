"""Where a job's tasks run, and what is kept of them on disk."""
