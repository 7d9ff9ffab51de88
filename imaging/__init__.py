"""Footage in, neck width per frame out. No physics. Internal: import from ``rheo``."""
