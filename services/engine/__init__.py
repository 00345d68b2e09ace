"""Answers queries. In-process search and the cluster differ only in how a shard is called."""
