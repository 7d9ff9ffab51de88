"""Writing results: JSON, CSV and the folder that holds them."""
