"""The English that `ask` knows, as tables. No word is here for the sake of one graph."""
