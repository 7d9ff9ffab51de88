"""How a kind of result is summarised on the screen, and written to the output folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from rheo.cli import printing
from rheo.output.folder import OutputFolder
from rheo.output.numbers import with_uncertainty


class Presenter(NamedTuple):
    summary: Callable[[Any], str]
    write: Callable[[Any, OutputFolder], None]

    def present(self, result: Any, as_json: bool, output: Path | None) -> None:
        printing.show(result, self.summary, as_json)
        if output is not None:
            with OutputFolder(output) as folder:
                self.write(result, folder)


def shown(result: Any, name: str, scale: float = 1.0) -> str:
    """A result's attribute, with its ``_u`` if it has one."""
    return with_uncertainty(getattr(result, name), getattr(result, f"{name}_u", None), scale)
