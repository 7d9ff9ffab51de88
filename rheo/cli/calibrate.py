"""``rheo calibrate``: a pressure transducer's line."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rheo.cli import options, printing
from rheo.cli.presenting import Presenter
from rheo.diagnostics.groups import Group
from rheo.output.folder import OutputFolder
from rheo.output.numbers import MISSING, with_uncertainty

if TYPE_CHECKING:
    from rheo.analyses.calibrate import Calibration

_UNITS = {"slope": "Pa/V", "offset": "Pa", "nonlinearity": "%", "hysteresis": "%"}
_UNITS |= {"full_scale": "Pa", "rms": "Pa", "voltage_range": "V"}


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Applied pressures and voltages.")],
    columns: options.Columns = None,
    decimal: options.Decimal = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> list[Group]:
    """Find a pressure transducer's slope, offset, non-linearity and hysteresis."""
    from rheo.analyses.calibrate import calibrate

    result = calibrate(file, columns=options.column_roles(columns), decimal=decimal)
    return Presenter(_summary, _write).present(result, as_json, output)


def _summary(result: Calibration) -> str:
    def share(value: float | None) -> str:
        return MISSING if value is None else f"{value:.3f} % of full scale"

    lines = [
        ("line", "pressure = slope × voltage + offset"),
        ("slope", f"{with_uncertainty(result.slope, result.slope_u)} Pa/V"),
        ("offset", f"{with_uncertainty(result.offset, result.offset_u)} Pa"),
        ("non-linearity", share(result.nonlinearity)),
        ("hysteresis", share(result.hysteresis)),
        ("full scale", f"{with_uncertainty(result.full_scale)} Pa"),
        ("residual", f"{result.rms:.3g} Pa rms over {result.pressure.size} readings"),
    ]
    return printing.fields(lines)


def _write(result: Calibration, folder: OutputFolder) -> None:
    from rheo.plots.calibrate import calibration_figure
    from rheo.plots.style import save_figure

    folder.write_json("calibrate.json", result)
    folder.write_csv("calibrate.csv", [result.to_dict()], _UNITS)
    save_figure(calibration_figure(result), folder, "calibrate")
