"""What all searches over links agree on."""

# It pads a path.
NO_VERTEX = -1
# Edges between two looks at the deadline: a few milliseconds.
SLICE_EDGES = 1 << 19
