"""From cells to tables of named, dated columns."""
