"""Orders the places in space, and cuts the graph into shards."""
