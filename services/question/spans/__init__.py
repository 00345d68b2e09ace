"""Gives each run of words all that it may mean, each meaning with a cost."""
