"""``rheo explain``"""

import textwrap
from typing import Annotated

from rheo.cli import options, printing
from rheo.cli.options import argument
from rheo.diagnostics.explaining import Explanation, explain
from rheo.diagnostics.table import LEVELS
from rheo.output.formats import json_text
from rheo.record import grouped


def command(
    code: Annotated[str | None, argument("[CODE]", "Without it, list every code.")] = None,
    as_json: options.Json = False,
) -> None:
    """Say what a diagnostic means, how large its effect can be, and what to do."""
    found = explain(code)
    if as_json:
        print(json_text(found), end="")
    else:
        print(_listing(found) if code is None else _in_full(found[0]))


def _listing(found: list[Explanation]) -> str:
    tables = (
        f"{part[0].subject}\n"
        + textwrap.indent(printing.fields((e.code, e.level, e.title) for e in part), "  ")
        for part in grouped(found, lambda item: item.subject)
    )
    return "\n\n".join(tables)


def _in_full(item: Explanation) -> str:
    paragraphs = (
        f"{item.code}: {item.title}",
        f"Level: {item.level} ({LEVELS[item.level]}).",
        item.meaning,
        f"Effect: {item.effect}",
        f"What to do: {item.action}",
    )
    return "\n\n".join(textwrap.fill(text, 88, break_on_hyphens=False) for text in paragraphs)
