"""``rheo predict``: friction from rheology."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rheo.cli import options, printing
from rheo.cli.options import quantity
from rheo.cli.presenting import Presenter
from rheo.diagnostics.groups import Group
from rheo.output.folder import OutputFolder
from rheo.output.numbers import with_uncertainty

if TYPE_CHECKING:
    from rheo.analyses.predict.calibration import DragModelFit
    from rheo.analyses.predict.result import Prediction

_METHODS = "newtonian, owolabi, calibrated, dodge-metzner, shaver or laminar. Else as implied."


def command(
    diameter: Annotated[str, quantity("Bore, such as '26.7 mm' or '26.7 +/- 0.1 mm'.")],
    mass_flow: options.MassFlow = None,
    volume_flow: Annotated[str | None, quantity("Volume flow, in place of --mass-flow.")] = None,
    pressure_drop: Annotated[str | None, quantity("Over --length; solves for the flow.")] = None,
    length: Annotated[str | None, quantity("Length of pipe, for the pressure drop.")] = None,
    roughness: options.Roughness = None,
    relaxation_time: Annotated[str | None, quantity("The polymer's, such as '2 ms'.")] = None,
    sweep: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The solution's flow curve.")
    ] = None,
    viscosity: Annotated[str | None, quantity("A value or a model, in place of --sweep.")] = None,
    consistency: Annotated[str | None, quantity("K of a power-law fluid, in Pa*s^n.")] = None,
    flow_index: Annotated[str | None, quantity("n of a power-law fluid.")] = None,
    density: options.Density = None,
    solvent_viscosity: Annotated[str | None, quantity("Water's if not given.")] = None,
    temperature: options.Temperature = None,
    calibration: Annotated[
        Path | None, typer.Option(metavar="RESULTS", help="Fit the model to this campaign.")
    ] = None,
    method: Annotated[str | None, typer.Option(metavar="M", help=_METHODS)] = None,
    curve: Annotated[
        int | None, typer.Option(metavar="N", help="Which of the sweep's curves, counted from 1.")
    ] = None,
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> list[Group]:
    """Predict Cf, pressure gradient and drag reduction from a pipe, a flow and a fluid."""
    from rheo.analyses.predict.analysis import predict

    result = predict(
        diameter=diameter,
        mass_flow=mass_flow,
        volume_flow=volume_flow,
        pressure_drop=pressure_drop,
        length=length,
        roughness=roughness,
        relaxation_time=relaxation_time,
        sweep=sweep,
        viscosity=viscosity,
        consistency=consistency,
        flow_index=flow_index,
        density=density,
        solvent_viscosity=solvent_viscosity,
        temperature=temperature,
        calibration=calibration,
        method=method,
        curve=curve,
        columns=options.column_roles(columns),
        decimal=decimal,
    )
    return Presenter(_summary, _write).present(result, as_json, output)


def _summary(result: Prediction) -> str:
    def ranged(name: str, unit: str = "", form: str = ".4g") -> str:
        low, high = (f"{end:{form}}" for end in getattr(result, f"{name}_interval"))
        value = f"{getattr(result, name):{form}} {unit}".rstrip()
        return value if low == high else f"{value}  (95 %: {low} to {high})"

    lines = [
        ("method", result.method),
        ("regime", result.regime),
        ("mass flow", ranged("mass_flow", "kg/s")),
        ("velocity", f"{result.velocity:.4g} m/s"),
        ("Re", with_uncertainty(result.Re, result.Re_u)),
        ("Cf", ranged("Cf")),
        ("wall stress", f"{result.wall_stress:.4g} Pa at {result.wall_shear_rate:.5g} 1/s"),
        ("pressure gradient", ranged("pressure_gradient", "Pa/m", ".5g")),
    ]
    if result.pressure_drop is not None:
        drop = with_uncertainty(result.pressure_drop, result.pressure_drop_u)
        lines.append(("pressure drop", f"{drop} Pa"))
    if result.flow_index is not None:
        lines.append(
            ("power law", f"K = {result.consistency:.4g} Pa*s^n, n = {result.flow_index:.3g}")
        )
    if result.Wi is not None:
        lines.append(("Wi", f"{result.Wi:.3g}; Wi_bulk {result.Wi_bulk:.3g}"))
    lines.append(("drag reduction", ranged("DR", "%", ".1f")))
    fit = f"\n\n{_calibration(result.calibration)}" if result.calibration else ""
    return printing.fields(lines) + fit


def _calibration(fit: DragModelFit) -> str:
    rows = [["fitted", str(fit.points), f"{100 * fit.rms:.1f} %", f"{100 * fit.owolabi_rms:.1f} %"]]
    for name, check in (("test", fit.leave_one_test_out), ("pipe", fit.leave_one_pipe_out)):
        if check:
            errors = (f"{100 * rms:.1f} %" for rms in (check.rms, check.owolabi_rms))
            rows.append([f"each {name} left out", str(check.points), *errors])
    a, b = with_uncertainty(fit.a, fit.a_u), with_uncertainty(fit.b, fit.b_u)
    table = printing.table(("rms error of Cf", "points", "model", "Owolabi"), rows, numbered=False)
    return f"A = a (Wi_bulk beta)^b, with a = {a} and b = {b}\n{table}"


def _write(result: Prediction, folder: OutputFolder) -> None:
    from rheo.analyses.predict.result import UNITS
    from rheo.plots.predict import prediction_figure
    from rheo.plots.style import save_figure

    folder.write_json("predict.json", result)
    folder.write_csv("predict.csv", [result.to_row()], UNITS)
    save_figure(prediction_figure(result), folder, "predict")
