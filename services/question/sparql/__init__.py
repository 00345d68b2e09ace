"""Writes a tree as SPARQL. A user's words reach it only as escaped text."""
