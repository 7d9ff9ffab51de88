"""Arrays in, fit results out. No files, no plots. Internal: import from ``rheo``."""
