"""Ways to turn a statistic into a decision: one file each, listed in ``registry``."""
