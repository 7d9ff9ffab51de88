"""A pipe loop's logs and tables of steady readings."""
