"""Stubs generated from the protos by `make protos`."""
