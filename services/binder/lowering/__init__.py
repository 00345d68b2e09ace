"""Writes the tree of an exact reading as the `find` query that gives the same things."""
