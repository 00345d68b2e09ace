"""Makes pages, facets and groups of the things that fit an exact query, in shares that merge."""
