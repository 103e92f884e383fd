"""Laws of the field, each written as a user's functional would be."""
