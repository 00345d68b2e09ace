"""OGC API Features, as a thin layer on `find`."""
