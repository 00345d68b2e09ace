"""What the graph says of its kinds. It types a reading without a look at its results."""
