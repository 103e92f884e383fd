"""Finite-sample designs, and Monte Carlo studies of the tests."""
