"""Quantiles and chances with their errors, by one interface however a law is known."""
