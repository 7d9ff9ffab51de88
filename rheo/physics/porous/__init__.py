"""Flow along tubes that leak through their wall."""
