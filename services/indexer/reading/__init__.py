"""Reads the sources into segments, each under numbers of its own."""
