"""Serves a graph to assistants, by the Model Context Protocol."""
