"""Any entity as a root, by total cost and then by prominence: `ask` with no location."""
