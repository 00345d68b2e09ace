"""Turns files, archives and encodings into plain documents."""
