"""Evaluates the tree of a question exactly, over the whole graph. A set is an array of ascending vertices."""
