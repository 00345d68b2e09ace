"""Lists names, numbers and locations, for `ask`."""
