"""Friction from a pipe, a flow and a fluid."""
