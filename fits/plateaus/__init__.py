"""The level stretches of a log, and their means."""
