"""Rheometer exports: a file as steps, and the steps that are flow curves."""
