"""``rheo degradation``: fit drag reduction against time of pumping."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rheo.cli import options, printing
from rheo.cli.presenting import Presenter
from rheo.diagnostics.groups import Group
from rheo.output.numbers import with_uncertainty

if TYPE_CHECKING:
    from rheo.analyses.degradation import Degradation
    from rheo.output.folder import OutputFolder


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table, or a campaign's results.")],
    target: Annotated[
        list[str] | None, typer.Option(metavar="DR...", help="Drag reductions to reach, in %.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(metavar="N", help="Or this many, evenly spaced. 6 by default.")
    ] = None,
    mass_flow: Annotated[
        str | None, options.quantity("Which of a test's flows to fit. Else the middle one.")
    ] = None,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> list[Group]:
    """Fit drag reduction against degradation time, and give the times for target values."""
    from rheo.analyses.degradation import degradation

    results = degradation(
        file,
        target=target,
        steps=steps,
        mass_flow=mass_flow,
        columns=options.column_roles(columns),
        decimal=decimal,
    )
    return Presenter(_summary, _write).present(results, as_json, output)


def _summary(results: list[Degradation]) -> str:
    return "\n\n".join(f"#{number}  {_block(result)}" for number, result in enumerate(results, 1))


def _block(result: Degradation) -> str:
    flow = result.mass_flow and f"{result.mass_flow:.4g} kg/s"
    details = (result.name, flow, f"{len(result.time)} points", result.synthetic and "synthetic")
    heading = ", ".join(text for text in details if text)
    if result.parameters is None:
        return f"{heading}\nno fit"
    values = [
        (
            name,
            f"{with_uncertainty(result.parameters[name], result.parameters[f'{name}_u'])} {unit}",
        )
        for name, unit in (("a", "%"), ("b", "1/s"), ("c", "%"), ("d", "1/s"))
    ]
    model = [("DR", "a exp(b t) + c exp(d t)"), *values, ("rms", f"{result.rms:.2f} points")]
    rows = (
        [f"{target:.1f}", with_uncertainty(time, u)]
        for target, time, u in zip(result.targets, result.times, result.times_u, strict=True)
    )
    times = printing.table(["target DR [%]", "time [s]"], rows, numbered=False)
    return f"{heading}\n{printing.fields(model)}\n{times}"


def _write(results: list[Degradation], folder: OutputFolder) -> None:
    from rheo.analyses.degradation import UNITS
    from rheo.plots.degradation import plot_degradation
    from rheo.plots.style import new_figure, save_figure

    rows = [
        {name: getattr(result, name) for name in ("pipe", "polymer", "concentration", "mass_flow")}
        | {"target": target, "time": time, "time_u": u}
        | (result.parameters or {})
        | {"rms": result.rms, "synthetic": result.synthetic}
        | {"warnings": result.warnings, "diagnostics": result.diagnostics}
        for result in results
        for target, time, u in zip(result.targets, result.times, result.times_u, strict=True)
    ]
    folder.write_json("degradation.json", results)
    folder.write_csv("degradation.csv", rows, UNITS)
    figure = new_figure()
    plot_degradation(results, figure.add_subplot())
    save_figure(figure, folder, "degradation")
