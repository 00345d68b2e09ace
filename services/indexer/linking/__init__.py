"""Makes vertices, edges and literals of the triples."""
