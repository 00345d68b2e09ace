"""Sorts the triples by subject, and drops repeats."""
