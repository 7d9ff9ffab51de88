"""Porous tubes: predict the flow along one, or reduce a table of runs."""

from collections.abc import Mapping
from os import PathLike

from rheo.errors import UsageError
from rheo.stages.given import Liquid, dimension, refuse, require, signed
from rheo.stages.porous.conditions import parse_conditions, parse_wall
from rheo.stages.porous.model import PorousModel
from rheo.stages.porous.prediction import PorousPrediction, predict_porous
from rheo.stages.porous.result import PorousRun
from rheo.stages.rig import Rig
from rheo.units import Quantity, to_si

_NO_SUCTION = "Neither --outlet-fraction nor a wall law was given, so there is no suction."


def porous(
    path: str | PathLike[str] | None = None,
    *,
    diameter: Quantity | None = None,
    length: Quantity | None = None,
    roughness: Quantity | None = None,
    friction: Quantity | None = None,
    recovery: Quantity | None = None,
    density: Quantity | None = None,
    viscosity: Quantity | None = None,
    temperature: Quantity | None = None,
    mass_flow: Quantity | None = None,
    outlet_fraction: Quantity | None = None,
    inlet_pressure: Quantity | None = None,
    wall_velocity: Quantity | None = None,
    wall_exponent: Quantity | None = None,
    permeability: Quantity | None = None,
    wall_thickness: Quantity | None = None,
    rise: Quantity | None = None,
    local_friction: bool = False,
    fitting_loss: Quantity | None = None,
    swelling: Quantity | None = None,
    tap_diameter: Quantity | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> PorousPrediction | list[PorousRun]:
    """Without ``path``, the prediction for one flow; with it, a run for each row.

    ``friction`` and ``recovery`` each take a law's name or a number. The arguments from
    ``mass_flow`` to ``local_friction`` are for a prediction, and those after them for a table.
    ``wall_velocity`` is even, or a wall law if written as ``"3.4 mm/s at 20 psi"``.
    """
    model = PorousModel.parse(friction, recovery, roughness)
    liquid = {"density": density, "viscosity": viscosity, "temperature": temperature}
    rig = Rig.parse(diameter=diameter, length=length, tap_diameter=tap_diameter, **liquid)
    flow = {"mass_flow": mass_flow, "outlet_fraction": outlet_fraction, "rise": rise}
    flow |= {"inlet_pressure": inlet_pressure}
    wall = {"wall_velocity": wall_velocity, "wall_exponent": wall_exponent}
    wall |= {"permeability": permeability, "wall_thickness": wall_thickness}
    if path is None:
        unused = {"fitting_loss": fitting_loss, "swelling": swelling, "tap_diameter": tap_diameter}
        refuse("without a table", **unused, column=columns, decimal=decimal)
        require("A prediction", diameter=diameter, length=length)
        return _predict(rig, Liquid.parse(**liquid), model, flow, wall, local_friction)
    refuse("with a table", **flow, **wall, local_friction=local_friction or None)
    from rheo.readers.porous_table import read_porous_table
    from rheo.stages.porous.runs import RunReducer

    table = read_porous_table(
        path, diameter_given=diameter is not None, columns=columns, decimal=decimal
    )
    if "Cp" in table.taken:
        refuse("with the table's own Cp, only with its readings", fitting_loss=fitting_loss)
    return RunReducer(
        table=table,
        rig=rig,
        model=model,
        fitting_loss=signed(fitting_loss, "number", "--fitting-loss") or 0.0,
        swelling=_swelling(swelling),
    ).runs()


def _predict(
    rig: Rig,
    liquid: Liquid,
    model: PorousModel,
    flow: dict[str, Quantity | None],
    wall: dict[str, Quantity | None],
    local_friction: bool,
) -> PorousPrediction:
    pipe = rig.pipe({}, roughness=model.roughness or 0.0)
    coefficient, exponent = parse_wall(liquid, **wall)
    conditions = parse_conditions(
        diameter=dimension(pipe, "diameter"),
        length=dimension(pipe, "length"),
        liquid=liquid,
        model=model,
        wall=(coefficient, exponent),
        **flow,
    )
    unsucked = [_NO_SUCTION] if coefficient is None and flow["outlet_fraction"] is None else []
    local = local_friction or exponent > 0
    return predict_porous(conditions, model, local, (*liquid.warnings, *unsucked))


def _swelling(swelling: Quantity | None) -> float | None:
    exponent = None if swelling is None else to_si(swelling, "number", "--swelling")
    if exponent is not None and not 0 <= exponent < 1:
        raise UsageError(f"--swelling is an exponent from 0 to 1, such as 0.04, not {swelling}")
    return exponent
