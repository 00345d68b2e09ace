"""Reads a question in plain words: where, when, and the parts to look for."""
