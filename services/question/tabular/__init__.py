"""Reads a question about tables by their catalogue, straight into a `find` query."""
