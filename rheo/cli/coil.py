"""``rheo coil``: predict or reduce the friction in a coiled tube."""

from pathlib import Path
from typing import Annotated

import typer

from rheo.cli import options
from rheo.cli.options import quantity
from rheo.diagnostics.groups import Group
from rheo.errors import UsageError

_METHODS = (
    "mishra-gupta, ito, schmidt, white (laminar), srinivasan, ramana-rao or cremer-davies "
    "(turbulent); or Sukkuea's fit for a polymer, as in sukkuea-pam."
)


def command(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="Readings or a log. Without it, predict."),
    ] = None,
    diameter: options.Diameter = None,
    coil_diameter: Annotated[str | None, quantity("Between the tube's centres.")] = None,
    length: options.Length = None,
    turns: Annotated[
        str | None, typer.Option(metavar="N", help="Turns, in place of --length.")
    ] = None,
    pitch: Annotated[str | None, quantity("Rise in one turn. Zero if not given.")] = None,
    mass_flow: Annotated[
        str | None, quantity("The flow to predict for; with --best, the flow to compare at.")
    ] = None,
    method: Annotated[str, typer.Option(metavar="M", help=_METHODS)] = "mishra-gupta",
    transition: Annotated[
        str, typer.Option(metavar="NAME", help="srinivasan, ito, schmidt or white.")
    ] = "srinivasan",
    density: options.Density = None,
    viscosity: Annotated[str | None, quantity("Viscosity. Water's if not given.")] = None,
    temperature: options.Temperature = None,
    sweep: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A flow curve, in place of --viscosity.")
    ] = None,
    baseline: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Solvent runs in the same coils.")
    ] = None,
    manometer: Annotated[
        str | None, typer.Option(metavar="LIQUID", help="mercury, CCl4, toluene, air or a density.")
    ] = None,
    short_length: Annotated[str | None, quantity("The shorter tube, if two were run.")] = None,
    fit: Annotated[bool, typer.Option("--fit", help="Fit Cf = A k^B Re^C for each fluid.")] = False,
    window: Annotated[
        str | None, typer.Option(metavar="LO:HI", help="With --fit, the Re to use. Else turbulent.")
    ] = None,
    best: Annotated[bool, typer.Option("--best", help="Find the best concentration.")] = False,
    re: Annotated[
        list[str] | None, typer.Option(metavar="N", help="With --best, the Re to compare at.")
    ] = None,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> list[Group]:
    """Predict the pressure drop in a coil, or reduce readings to friction and drag reduction."""
    from rheo.analyses.coil.analysis import coil
    from rheo.analyses.coil.fit import fit_coil
    from rheo.analyses.coil.rating import best_concentration
    from rheo.cli import coil_output

    if (fit or best) and (file is None or fit == best):
        raise UsageError("--fit and --best each need a FILE, and cannot be used together.")
    if window and not fit:
        raise UsageError("--window needs --fit.")
    if re and (not best or len(re) > 1):
        raise UsageError("--re takes one Reynolds number, and needs --best.")
    result = coil(
        file,
        diameter=diameter,
        coil_diameter=coil_diameter,
        length=length,
        turns=turns,
        pitch=pitch,
        mass_flow=None if best else mass_flow,
        method=method,
        transition=transition,
        density=density,
        viscosity=viscosity,
        temperature=temperature,
        sweep=sweep,
        baseline=baseline,
        manometer=manometer,
        short_length=short_length,
        columns=options.column_roles(columns),
        decimal=decimal,
    )
    if not isinstance(result, list):
        return coil_output.PREDICTION.present(result, as_json, output)
    if fit:
        return coil_output.FITS.present(fit_coil(result, window=window), as_json, output)
    if best:
        ratings = best_concentration(result, re=re[0] if re else None, mass_flow=mass_flow)
        return coil_output.RATINGS.present(ratings, as_json, output)
    return coil_output.POINTS.present(result, as_json, output)
