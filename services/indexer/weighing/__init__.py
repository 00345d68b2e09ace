"""Writes the links that searches follow, with their costs."""
