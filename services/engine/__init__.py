"""Answers queries. In-process search and the cluster both run this, and differ only in how a shard is called."""
