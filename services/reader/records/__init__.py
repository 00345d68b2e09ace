"""JSON that is not JSON-LD: features, records and entities."""
