"""Splits texts into words, and lists the vertices that hold each."""
