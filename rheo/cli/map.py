"""``rheo map``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from rheo.cli import options, printing


def command(
    results: Annotated[
        list[Path],
        typer.Argument(metavar="RESULTS...", help="Results files, or tables with Re and Cf."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the figures.")
    ] = Path("figures"),
    json: options.Json = False,
) -> None:
    """Draw the Wi-Re-Cf maps of results files, or of any table with Re and Cf."""
    from rheo.plots.map_set import draw_maps

    printing.show(draw_maps(results, output), _summary, json)


def _summary(maps: Any) -> str:
    return "\n".join([f"Drew {maps.points} points:", *(f"  {name}" for name in maps.figures)])
