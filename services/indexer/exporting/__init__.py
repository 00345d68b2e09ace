"""Writes all facts of an index as N-Triples."""
