"""Quantile and size curves, and verdicts on the validity of subsampling."""
