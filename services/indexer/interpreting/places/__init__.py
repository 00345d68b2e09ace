"""Finds the position and the shape of each place."""
