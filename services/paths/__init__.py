"""Path solutions: connected sets of paths that end at literals holding the keywords."""
