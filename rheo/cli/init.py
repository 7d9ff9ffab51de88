"""``rheo init``"""

from pathlib import Path
from typing import Annotated

import rheo
from rheo.cli.options import argument


def command(
    folder: Annotated[
        Path, argument("[DIR]", "The folder of logs, sweeps and recordings.")
    ] = Path(),
) -> None:
    """Draft a campaign.toml from the files in a folder."""
    path = rheo.init(folder)
    print(f"Wrote {path}.")
    print('Replace each "FILL IN" in it and check the lines marked "check". Then:')
    print(f'  rheo run "{path}"')
