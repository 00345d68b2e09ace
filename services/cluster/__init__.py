"""The Ray actors, and everything else that knows of Ray or Redis."""
