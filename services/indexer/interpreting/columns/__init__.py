"""Decides the type of each column from all its cells, and writes those in one way."""
