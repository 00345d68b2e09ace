"""The one forward search, from a root until it meets the cost fields, and the paths that it finds."""
