"""A campaign's points: pairing their files, measuring those, and joining the results."""
