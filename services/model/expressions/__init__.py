"""The language of filters and fields: CQL2 text, with paths, functions and parameters. It knows no schema."""
