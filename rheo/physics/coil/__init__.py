"""Friction in coiled tubes."""
