"""Options that several commands share, so that each reads the same everywhere."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rheo.errors import UsageError


def quantity(help: str) -> Any:
    """An option that takes a value with a unit; a bare number is SI."""
    return typer.Option(metavar="Q", help=help, show_default=False)


Json = Annotated[bool, typer.Option("--json", help="Print only JSON, in SI units.")]
Strict = Annotated[
    bool, typer.Option("--strict", help="Exit with 1 on a serious diagnostic, after writing all.")
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Write tables and figures to this folder."),
]
Diameter = Annotated[str | None, quantity("Bore, such as '26.7 mm' or '26.7 +/- 0.1 mm'.")]
Length = Annotated[str | None, quantity("Length between the pressure taps.")]
Roughness = Annotated[str | None, quantity("Wall roughness. Smooth if not given.")]
MassFlow = Annotated[str | None, quantity("Mass flow, such as '1.681 kg/s'.")]
Density = Annotated[str | None, quantity("Density. Water's if not given.")]
Temperature = Annotated[str | None, quantity("Such as '25 degC'. Else the data's, else 20 °C.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="Say which column is which, as in 'pressure_drop=dP2' or 'pressure_drop=dP2 [psi]'.",
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option(metavar="MARK", help="The decimal mark, '.' or ',', where a file is ambiguous."),
]


def column_roles(pairs: list[str] | None) -> dict[str, str]:
    roles = {}
    for pair in pairs or []:
        role, _, name = pair.partition("=")
        if not role.strip() or not name.strip():
            raise UsageError(f"--column '{pair}': write it as ROLE=NAME, as in pressure_drop=dP2")
        roles[role.strip()] = name.strip()
    return roles
