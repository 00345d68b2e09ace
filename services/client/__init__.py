"""The Python API, over an index folder or a server."""
