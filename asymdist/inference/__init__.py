"""Tests on data: statistics, subsampling and diagnostics."""
