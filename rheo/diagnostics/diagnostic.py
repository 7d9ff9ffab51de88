"""One finding about a result: a code for programs, and a sentence for people."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from rheo.diagnostics.table import Level, entry
from rheo.diagnostics.template import filled

Detail = float | str | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Diagnostic:
    """A reason for caution about a result.

    Attributes
    ----------
    code
        Stable from release to release; ``rheo.explain(code)`` says what it means.
    level
        ``"note"``, ``"warning"`` or ``"serious"``.
    message
        A sentence, whose wording may change.
    source
        The file that it is about, or None.
    """

    code: str
    level: Level
    message: str
    source: str | None = None
    values: dict[str, Detail] = field(default_factory=dict, compare=False, repr=False)  # in SI

    def at(self, place: str) -> Diagnostic:
        """With the drop, row or file that it is about named before its sentence."""
        return replace(self, message=f"{place}: {self.message}")

    def to_dict(self) -> dict[str, str | None]:
        return {name: getattr(self, name) for name in ("code", "level", "message", "source")}


def diagnose(name: str, /, **values: Detail) -> Diagnostic:
    """The diagnostic ``"code"`` or ``"code.variant"``, with the values that its sentence shows."""
    code, _, variant = name.partition(".")
    listed = entry(code)
    assert listed, code
    plain = {key: x.item() if hasattr(x, "item") else x for key, x in values.items()}  # type: ignore[union-attr]
    message = filled(listed.messages[variant], plain)
    return Diagnostic(code=code, level=listed.level, message=message, values=plain)


def about(
    source: str | os.PathLike[str] | None, diagnostics: Iterable[Diagnostic]
) -> tuple[Diagnostic, ...]:
    """With this file as the source of those that have none yet."""
    file = None if source is None else os.fspath(source)
    return distinct(d if d.source else replace(d, source=file) for d in diagnostics)


def distinct(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(dict.fromkeys(diagnostics))
