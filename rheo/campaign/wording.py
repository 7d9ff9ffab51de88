"""The stages' advice names command-line options; in a campaign the same choices are keys."""

from __future__ import annotations

import re
from collections.abc import Iterable

_TABLES = {"sweep": "rheometer.", "video": "camera."}
_OF_ITS_TABLE = "column decimal window model curve min-torque fps pixel-size nozzle roi"
_OF_A_LOG = {
    "window": "plateaus",
    "calibration": "calibration",
    "manometer": "manometer",
    "temperature": "temperature",
    "density": "fluid.density",
    "solvent-viscosity": "fluid.viscosity",
}
_START = r"(?<![^\s(])--"  # not inside a file's name
_COLUMN = re.compile(rf'{_START}column (?:"([\w-]+)=([^"]*)"|([\w-]+)=(\w+))')
_DECIMAL = re.compile(rf"{_START}decimal ([.,])(?!\S)")
_OPTION = re.compile(rf"{_START}([a-z][a-z-]*)(?: (?:FILE|T0:T1|LO:HI))?")


def in_campaign_terms(text: str, role: str) -> str:
    """``--column "time=t"`` as ``columns.time = "t"``, for a "log", a "sweep" or a "video"."""
    table = _TABLES.get(role, "")
    keys = {name: table + name.replace("-", "_") for name in _OF_ITS_TABLE.split()}
    keys |= {"column": f"{table}columns"} | ({} if table else _OF_A_LOG)
    text = _COLUMN.sub(lambda m: f'{table}columns.{m[1] or m[3]} = "{m[2] or m[4]}"', text)
    text = _DECIMAL.sub(rf'{table}decimal = "\1"', text)
    return _OPTION.sub(lambda m: f"'{keys[m[1]]}'" if m[1] in keys else m[0], text)


def reworded(diagnostics: Iterable[str], role: str) -> tuple[str, ...]:
    return tuple(in_campaign_terms(str(text), role) for text in diagnostics)
