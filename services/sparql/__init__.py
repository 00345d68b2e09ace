"""The one writer of SPARQL 1.1. Nothing from a user or from the data reaches a query unescaped."""
