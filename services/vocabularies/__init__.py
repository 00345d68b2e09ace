"""What is known about vocabularies, in a table for each. See `roles.py` for what a table may say."""
