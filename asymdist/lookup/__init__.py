"""Stored tables, interpolation, and the fall-back to simulation."""
