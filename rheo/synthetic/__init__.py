"""Synthetic sweeps, footage and logs with known truth, for the demo and for validation."""
