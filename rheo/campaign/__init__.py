"""A campaign file in, every stage run and joined, results out."""
