"""Reads a text as loose words, which results need only be connected to."""
