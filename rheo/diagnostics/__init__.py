"""What a result says about itself. Every code's level and words are in ``codes/``."""

from rheo.diagnostics.diagnostic import Diagnostic, about, diagnose, distinct

__all__ = ["Diagnostic", "about", "diagnose", "distinct"]
