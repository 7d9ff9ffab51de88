"""``rheo demo``"""

from pathlib import Path
from typing import Annotated

import typer

from rheo.cli import options, printing
from rheo.cli.run import show


def command(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ] = Path("rheo-demo"),
    as_json: options.Json = False,
) -> None:
    """Write a synthetic sample campaign, and run it."""
    from rheo.synthetic.demo import demo

    with printing.progress_bar() as progress:
        results = demo(output, progress=progress)
    show(results, output, as_json)
