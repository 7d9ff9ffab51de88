"""A first campaign file, from what a folder holds."""
