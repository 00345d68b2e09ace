"""Answers exact queries, and gives other queries their filters and fields."""
