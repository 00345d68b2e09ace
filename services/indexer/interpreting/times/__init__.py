"""Finds the dates of each node."""
