"""Formatted tables and plots. This layer knows no econometrics."""
