"""What a sample looks like, and the null model fitted to it."""
