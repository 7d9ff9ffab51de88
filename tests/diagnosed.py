"""Looking a result's diagnostics up by code, so that no test depends on a sentence."""


def _diagnostics(result):
    """Of a result, of its JSON, or of a list of diagnostics."""
    if isinstance(result, dict):
        return result["diagnostics"]
    return getattr(result, "diagnostics", result)


def _field(diagnostic, name):
    return diagnostic[name] if isinstance(diagnostic, dict) else getattr(diagnostic, name)


def codes(result):
    return [_field(found, "code") for found in _diagnostics(result)]


def above_notes(result):
    return [_field(d, "code") for d in _diagnostics(result) if _field(d, "level") != "note"]


def values(result, code):
    """Of the one diagnostic that has this code."""
    (found,) = (diagnostic for diagnostic in _diagnostics(result) if diagnostic.code == code)
    return found.values
