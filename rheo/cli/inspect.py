"""``rheo inspect``: show what a file holds."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rheo.cli import options, printing
from rheo.diagnostics.groups import Group
from rheo.units import ZERO_CELSIUS

if TYPE_CHECKING:
    from rheo.analyses.inspect import FootageContents, TableContents


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A table, log, rheometer export or recording.")
    ],
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> list[Group]:
    """Show what is read from a file, and what each column is taken for."""
    from rheo.analyses.inspect import inspect
    from rheo.output.folder import OutputFolder

    result = inspect(file, columns=options.column_roles(columns), decimal=decimal)
    found = printing.show(result, _summary, as_json)
    if output is not None:
        with OutputFolder(output) as folder:
            folder.write_json("inspect.json", result)
            record = result.to_dict()
            folder.write_csv("inspect.csv", record.get("channels", [record]), {"fps": "1/s"})
    return found


def _summary(result: TableContents | FootageContents) -> str:
    from rheo.analyses.inspect import TableContents

    return _table_summary(result) if isinstance(result, TableContents) else _footage_summary(result)


def _footage_summary(result: FootageContents) -> str:
    rate = f"{result.fps:.6g} frames/s" if result.fps else "not in the file; give it with --fps"
    size = f"{result.frames} of {result.width} × {result.height} pixels"
    return f"{result.file}: {result.format}\n{printing.fields([('frames', size), ('rate', rate)])}"


def _table_summary(result: TableContents) -> str:
    parts = [f"{result.file}: {result.format}, {result.rows} rows"]
    if len({channel.step for channel in result.channels}) == 1:
        parts.append(_columns(result))
    elif result.curves:
        taken = dict.fromkeys(pair for curve in result.curves for pair in curve.columns.items())
        rows = [(header, role) for role, header in taken]
        parts.append(printing.table(("column", "taken for"), rows, numbered=False))
    if result.curves:
        parts.append(_curves(result))
    if result.other_steps:
        rows = [(step.name, step.holds) for step in result.other_steps]
        parts.append(printing.table(("not a flow curve", "holds"), rows, numbered=False))
    return "\n\n".join(parts)


def _columns(result: TableContents) -> str:
    rows = [
        (
            c.name,
            c.unit or "",
            str(c.count),
            "" if c.mean is None else f"{c.mean:.6g}",
            c.role or "",
        )
        for c in result.channels
    ]
    rows += [(label.name, "(text)", "", "", label.role or "") for label in result.labels]
    return printing.table(("column", "unit", "count", "mean", "taken for"), rows, numbered=False)


def _curves(result: TableContents) -> str:
    rows = [
        (
            curve.name,
            str(curve.points),
            f"{curve.lowest_rate:.4g} to {curve.highest_rate:.4g}",
            f"{curve.temperature - ZERO_CELSIUS:.1f} °C" if curve.temperature else "",
            curve.geometry or "",
        )
        for curve in result.curves
    ]
    return printing.table(("flow curve", "points", "rate [1/s]", "temperature", "geometry"), rows)
