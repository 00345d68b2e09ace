"""Files in any supported form, turned into one table of triples."""
