"""Interpretations: patterns over classes and predicates that connect the keywords, as SPARQL."""
