"""Regions of nuisance parameters: the worst case in one, and the values that data leave."""
