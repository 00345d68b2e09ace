"""Gives later rows of a table their facts, by the decisions that its index has stored."""
