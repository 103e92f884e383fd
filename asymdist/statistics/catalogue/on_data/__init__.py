"""The catalogue's statistics on data, each with the design of its null law."""
