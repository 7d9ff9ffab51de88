"""``rheo init``"""

from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[DIR]", help="The folder of logs, sweeps and recordings.")
    ] = Path(),
) -> None:
    """Draft a campaign.toml from the files in a folder."""
    from rheo.campaign.drafting.draft import init

    path = init(folder)
    print(f"Wrote {path}.")
    print('Replace each "FILL IN" in it and check the lines marked "check". Then:')
    print(f'  rheo run "{path}"')
