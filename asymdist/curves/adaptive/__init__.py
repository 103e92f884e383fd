"""Critical values that are a function of a second statistic on the same sample, the guide."""
