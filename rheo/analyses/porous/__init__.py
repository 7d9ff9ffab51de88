"""Porous tubes: predictions, reduced runs and calibration."""
