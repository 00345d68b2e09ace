"""Cost fields: what is known of each vertex's cost to a match set. They grow backwards from the matches."""
