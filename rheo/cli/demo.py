"""``rheo demo``"""

from pathlib import Path
from typing import Annotated

from rheo.cli import options, printing
from rheo.cli.run import show
from rheo.diagnostics.groups import Group


def command(
    output: Annotated[Path, options.folder("The folder to write.")] = Path("rheo-demo"),
    as_json: options.Json = False,
) -> list[Group]:
    """Write a synthetic sample campaign, and run it."""
    from rheo.synthetic.demo import demo

    with printing.progress_bar() as progress:
        results = demo(output, progress=progress)
    return show(results, output, as_json)
