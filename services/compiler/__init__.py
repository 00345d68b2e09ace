"""Builds every kernel ahead of its first use, by running each kind of work on a small sample."""
