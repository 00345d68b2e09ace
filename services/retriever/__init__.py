"""One shard in, candidates in relevance order out."""
