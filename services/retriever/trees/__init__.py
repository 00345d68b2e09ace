"""The roots of answer trees, best first, by the threshold algorithm (Park, section 5)."""
