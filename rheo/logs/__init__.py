"""From a time log to steady readings: its stages, its zero, and which stages are measurements."""
