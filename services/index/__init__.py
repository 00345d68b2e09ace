"""The stored format and its read side."""
