"""A pipe log or a table of readings to friction points."""
