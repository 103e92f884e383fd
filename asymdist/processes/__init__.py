"""What statistics are computed on: Brownian and OU paths, and their parameters."""
