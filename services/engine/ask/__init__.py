"""A question in plain words, from request to results."""
