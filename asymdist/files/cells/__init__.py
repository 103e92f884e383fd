"""What a cell holds: a name, a number or text."""
