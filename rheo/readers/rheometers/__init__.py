"""One reader per rheometer export layout."""
