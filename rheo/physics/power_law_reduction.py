"""A friction run of a power-law fluid: the Metzner-Reed number, and departure from each law."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from uncertainties import nominal_value

from rheo.physics import flags, power_law
from rheo.physics.friction import laminar_cf
from rheo.physics.pipe import Pipe, PipePoint
from rheo.physics.readings import Instruments, Reading
from rheo.physics.reduction import assemble_point, bulk_flow, error_term
from rheo.physics.solvent import Solvent

_STILL_LAMINAR = 15.0  # % from 16/Re, the scatter of Shaver's laminar runs
_UNCERTAIN = (
    "Between Re = 2100 and about 10,000 the regime of a power-law fluid is uncertain: compare the "
    "departures from the laminar and the turbulent laws."
)


def reduce_power_law(
    reading: Reading,
    pipe: Pipe,
    fluid: power_law.PowerLaw,
    solvent: Solvent,
    instruments: Instruments,
) -> PipePoint:
    """``Re`` is Metzner and Reed's; ``DR_Re`` is against an inelastic fluid of the same index."""
    flow = bulk_flow(reading, pipe, solvent, instruments)
    thicker = 1 + error_term(instruments.stated("consistency") / fluid.consistency, "flow curve")
    reynolds = fluid.reynolds(flow.density, flow.velocity, flow.diameter) / thicker
    rate = fluid.shear_rate(flow.wall_stress / thicker)
    re, cf, index = nominal_value(reynolds), nominal_value(flow.cf), fluid.flow_index
    flags.refuse_impossible(cf, nominal_value(flow.velocity), re, pipe)
    regime = power_law.regime(re)
    laws = {"laminar": float(laminar_cf(re))}
    if regime != "laminar":
        laws |= {name: float(law(re, index)) for name, law in power_law.LAWS.items()}
    departures = {name: 100 * (cf / law - 1) for name, law in laws.items() if math.isfinite(law)}
    laminar = regime == "laminar" or departures["laminar"] <= _STILL_LAMINAR
    if regime == "turbulent" and not laminar:
        del departures["laminar"]
    inelastic = 16 / reynolds if laminar else _dodge_metzner(reynolds, index)
    point = assemble_point(
        reading,
        pipe,
        flow,
        {
            "wall_shear_rate": rate,
            "wall_viscosity": flow.wall_stress / rate,
            "Re": reynolds,
            "DR_Re": 100 * (1 - flow.cf / inelastic),
        },
    )
    diagnostics = [_UNCERTAIN] if regime == "uncertain" else []
    if not laminar:
        for law in power_law.LAWS:
            diagnostics += power_law.range_diagnostics(law, re, index, pipe.diameter, measured=True)
    if pipe.roughness or pipe.coil_diameter:
        diagnostics.append("The power-law friction laws are those of a smooth, straight pipe.")
    if laminar and abs(departures["laminar"]) > 2 * _STILL_LAMINAR:
        diagnostics.append(
            f"Cf is {departures['laminar']:+.0f} % from the laminar line. Check that the "
            "consistency and flow index were fitted around this wall stress."
        )
    return replace(
        point,
        DR_reference="laminar" if laminar else "Dodge-Metzner",
        departures={name: departures.get(name) for name in ("laminar", *power_law.LAWS)},
        diagnostics=(*point.diagnostics, *diagnostics, *flags.entry_flags(point, pipe)),
    )


def _dodge_metzner(reynolds: Any, flow_index: float) -> Any:
    """The law's Cf, carrying the uncertainty of the Reynolds number."""
    re = nominal_value(reynolds)
    cf, above = power_law.dodge_metzner_cf([re, 1.001 * re], flow_index)
    return float(cf) * (reynolds / re) ** (math.log(above / cf) / math.log(1.001))
