"""How a kind of result is summarised on the screen, and written to the output folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from rheo.cli import printing
from rheo.diagnostics.groups import Group
from rheo.output.folder import OutputFolder
from rheo.output.numbers import with_uncertainty
from rheo.record import Record, Result

_Shown = TypeVar("_Shown", bound=Result | Sequence[Result])


@dataclass(frozen=True)
class Presenter(Generic[_Shown]):
    summary: Callable[[_Shown], str]
    write: Callable[[_Shown, OutputFolder], None]

    def present(self, result: _Shown, as_json: bool, output: Path | None) -> list[Group]:
        found = printing.show(result, self.summary, as_json)
        if output is not None:
            with OutputFolder(output) as folder:
                self.write(result, folder)
        return found


def shown(result: Record, name: str, scale: float = 1.0) -> str:
    """A result's attribute, with its ``_u`` if it has one."""
    return with_uncertainty(getattr(result, name), getattr(result, f"{name}_u", None), scale)
