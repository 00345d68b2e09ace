"""Gives every node one number."""
