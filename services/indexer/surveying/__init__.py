"""Learns what later stages must know of the whole graph."""
