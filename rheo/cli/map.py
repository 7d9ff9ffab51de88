"""``rheo map``"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rheo.cli import options, printing
from rheo.diagnostics.groups import Group

if TYPE_CHECKING:
    from rheo.plots.maps.figure_set import MapSet


def command(
    results: Annotated[
        list[Path],
        typer.Argument(metavar="RESULTS...", help="Results files, or tables with Re and Cf."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the figures.")
    ] = Path("figures"),
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
) -> list[Group]:
    """Draw the Wi-Re-Cf maps of results files, or of any table with Re and Cf."""
    from rheo.plots.maps.figure_set import draw_maps

    maps = draw_maps(results, output, columns=options.column_roles(columns), decimal=decimal)
    return printing.show(maps, _summary, as_json)


def _summary(maps: MapSet) -> str:
    return "\n".join([f"Drew {maps.points} points:", *(f"  {name}" for name in maps.figures)])
