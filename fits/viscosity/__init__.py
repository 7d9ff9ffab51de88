"""Viscosity models: their fits, and the choice between them."""
