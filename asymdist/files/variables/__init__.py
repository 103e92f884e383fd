"""From tables to series on one timeline, and expressions of them."""
