"""A rheometer's export to fitted flow curves."""
