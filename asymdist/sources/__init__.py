"""Where distributions come from, and the resolver that chooses among those sources."""
