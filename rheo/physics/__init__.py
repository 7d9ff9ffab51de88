"""Flow physics on SI numbers. Reads no file and draws nothing."""
