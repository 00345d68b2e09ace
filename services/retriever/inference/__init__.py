"""What follows from the data's own schema. It is derived from an index on first use, and changes no fact."""
