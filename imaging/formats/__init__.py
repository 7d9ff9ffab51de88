"""One reader per camera format."""
