"""Candidates in relevance order in, a selection out. Knows nothing of graphs, shards or Ray."""
