"""The campaign file: its keys, their values, and reading it."""
