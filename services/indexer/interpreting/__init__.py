"""Finds what the triples mean: names, the types of columns, places and dates."""
