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


@cache
def entries() -> dict[str, Entry]:
    found = {}
    for file in sorted(Path(__file__).with_name("codes").glob("*.toml")):
        table = tomllib.loads(file.read_text(encoding="utf-8"))
        subject = table.pop("subject")
        for code, entry in table.items():
            message = entry.pop("message")
            messages = message if isinstance(message, dict) else {"": message}
            found[code] = Entry(code=code, subject=subject, messages=messages, **entry)
    return found
