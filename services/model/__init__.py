"""What queries and answers are. Imports no other part of placegraph, and nothing heavy."""
