"""The statistics, and the law that each has under a process: ours, and those of users."""
