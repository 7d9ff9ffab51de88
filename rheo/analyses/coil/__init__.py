"""Coiled tubes: predictions, reduced readings, fits and ratings of additives."""
