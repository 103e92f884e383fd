"""Real subsampling of the samples of a design, at growing T."""
