"""Turns triples into a stored index."""
