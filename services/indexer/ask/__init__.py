"""The tables that `ask` reads, which index format 2 added."""
