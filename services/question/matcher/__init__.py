"""What a word or a phrase matches in the index: its forms, its corrections, and the names that it is."""
