"""The rules by which neighbouring phrases combine, each with its cost."""
