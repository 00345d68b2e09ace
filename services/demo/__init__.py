"""The demo's graph, made from data that ships in Python packages."""
