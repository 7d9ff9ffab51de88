"""A friction run of a power-law fluid: the Metzner-Reed number, and departure from each law."""

from __future__ import annotations

import math
from dataclasses import replace

from rheo.diagnostics import diagnose
from rheo.physics import flags, power_law
from rheo.physics.friction import laminar_cf
from rheo.physics.pipe import Pipe, PipePoint
from rheo.physics.readings import Instruments, Reading
from rheo.physics.reduction import assemble_point, bulk_flow
from rheo.physics.solvent import Solvent
from rheo.resolver import Value
from rheo.uncertain import Number, nominal, uncertain

_STILL_LAMINAR = 15.0  # % from 16/Re, the scatter of Shaver's laminar runs


def reduce_power_law(
    reading: Reading,
    pipe: Pipe,
    fluid: power_law.PowerLaw,
    *,
    consistency_u: float | None,
    solvent: Solvent,
    relaxation_time: Value | None,
    instruments: Instruments,
) -> PipePoint:
    """``Re`` is Metzner and Reed's; ``DR_Re`` is against an inelastic fluid of the same index."""
    flow = bulk_flow(reading, pipe, solvent, instruments)
    thicker = uncertain(1.0, (consistency_u or 0) / fluid.consistency, "flow curve")
    reynolds = fluid.reynolds(flow.density, flow.velocity, flow.diameter) / thicker
    rate = fluid.shear_rate(flow.wall_stress / thicker)
    re, cf, index = nominal(reynolds), nominal(flow.cf), fluid.flow_index
    flags.refuse_impossible(cf, nominal(flow.velocity), re, pipe)
    regime = power_law.regime(re)
    laws = {"laminar": float(laminar_cf(re))}
    if regime != "laminar":
        laws |= {name: float(law(re, index)) for name, law in power_law.LAWS.items()}
    departures = {name: 100 * (cf / law - 1) for name, law in laws.items() if math.isfinite(law)}
    laminar = regime == "laminar" or departures["laminar"] <= _STILL_LAMINAR
    if regime == "turbulent" and not laminar:
        del departures["laminar"]
    inelastic = 16 / reynolds if laminar else _dodge_metzner(reynolds, index)
    found = {"wall_shear_rate": rate, "wall_viscosity": flow.wall_stress / rate, "Re": reynolds}
    found["DR_Re"] = 100 * (1 - flow.cf / inelastic)
    point = assemble_point(reading, pipe, flow, found, relaxation_time)
    diagnostics = [diagnose("regime-uncertain.point")] if regime == "uncertain" else []
    if not laminar:
        for law in power_law.LAWS:
            diagnostics += power_law.range_diagnostics(law, re, index, pipe.diameter, measured=True)
    if pipe.roughness or pipe.coil_diameter:
        diagnostics.append(diagnose("roughness-unused.power-law"))
    if laminar and abs(departures["laminar"]) > 2 * _STILL_LAMINAR:
        departure = departures["laminar"] / 100
        diagnostics.append(diagnose("friction-off-line.power-law", departure=departure))
    return replace(
        point,
        DR_reference="laminar" if laminar else "Dodge-Metzner",
        departures={name: departures.get(name) for name in ("laminar", *power_law.LAWS)},
        diagnostics=(*point.diagnostics, *diagnostics, *flags.entry_flags(point, pipe)),
    )


def _dodge_metzner(reynolds: Number, flow_index: float) -> Number:
    """The law's Cf, carrying the uncertainty of the Reynolds number."""
    re = nominal(reynolds)
    cf, above = power_law.dodge_metzner_cf([re, 1.001 * re], flow_index)
    return float(cf) * (reynolds / re) ** (math.log(above / cf) / math.log(1.001))
