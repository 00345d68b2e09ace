"""Checks an exact query against the schema, and lowers it to the index's numbers."""
