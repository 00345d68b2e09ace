"""Keeps the difference between the statements that were read and the facts that the index holds."""
