"""A campaign file in, every file analysed and joined, results out."""
