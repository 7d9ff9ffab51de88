"""Files in, arrays in SI out."""
