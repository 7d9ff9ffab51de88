"""The one table of diagnostics, kept as a TOML file for each subject in ``codes/``.

An entry is named by its code, and has:

level, title
    ``note``, ``warning`` or ``serious``; and a heading for a group of cases.
message
    The sentence, as a template (see ``template.py``); or ``message.NAME`` for each of several.
worst
    Optional: the value whose size ranks the cases, or ``-value`` where the smallest is worst.
meaning, effect, action
    What ``rheo explain`` and the manual say.
"""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

Level = Literal["serious", "warning", "note"]

LEVELS: dict[Level, str] = {
    "serious": "do not publish the value unchecked",
    "warning": "the value may be off by more than its uncertainty",
    "note": "an assumption, or a routine caution",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    code: str
    subject: str
    level: Level
    title: str
    messages: dict[str, str]  # by the variant's name, which is empty if there is only one
    worst: str | None = None
    meaning: str
    effect: str
    action: str


def entries() -> dict[str, Entry]:
    return {code: found for text in _texts() for code, found in _parsed(text).items()}


@cache
def entry(code: str) -> Entry | None:
    """Parses only the file that holds it, which keeps a short command short."""
    text = next((text for text in _texts() if f"\n[{code}]\n" in text), None)
    return None if text is None else _parsed(text)[code]


@cache
def _texts() -> list[str]:
    files = sorted(Path(__file__).with_name("codes").glob("*.toml"))
    return [file.read_text(encoding="utf-8") for file in files]


@cache
def _parsed(text: str) -> dict[str, Entry]:
    table = tomllib.loads(text)
    subject, found = table.pop("subject"), {}
    for code, keys in table.items():
        message = keys.pop("message")
        messages = message if isinstance(message, dict) else {"": message}
        found[code] = Entry(code=code, subject=subject, messages=messages, **keys)
    return found
