"""Match sets: the vertices that hold one part of a query, each with a starting cost."""
