"""Makes a graph of several tables: their rows get classes, and their keys become links."""
