"""Blocks of paths, reduced to summaries that merge by addition."""
