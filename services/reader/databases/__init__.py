"""Databases, whose tables come with their types and keys."""
