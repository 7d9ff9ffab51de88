"""Footage or a diameter table to a relaxation time."""
