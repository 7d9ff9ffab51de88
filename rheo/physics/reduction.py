"""From a steady reading to Cf, Re, Wi and drag reduction, with first-order uncertainties.

Every input is one tagged variable of the ``uncertainties`` package, so correlations (through the
bore above all) are kept, and each result can be split into a budget by source.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from uncertainties import nominal_value, std_dev, ufloat

from rheo.errors import DataError, UsageError
from rheo.physics import flags
from rheo.physics.drag import GEOMETRY, MEASURED, Baseline, reference_cf, reference_name
from rheo.physics.pipe import Pipe, PipePoint
from rheo.physics.readings import Instruments, Reading
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent
from rheo.resolver import ROOM_TEMPERATURE

_WATER, _DEFAULT_INSTRUMENTS = Solvent(), Instruments()
_ROUNDING = 1e-12  # what is left of an error that cancels
_SAME_SIZE = 0.01
_THICKEST = 1e6  # a solution's viscosity over its solvent's
_STRESS_ONLY_LENGTH = 65  # diameters, as in Singh's rig: sizes the error of a tabulated stress
_THINNER_THAN_SOLVENT = (
    "The flow curve puts the wall viscosity below the solvent's, which no solution reaches, so Re "
    "and the wall shear rate are too high. Fit a model with a high-rate plateau, such as Cross."
)
_FOREIGN_SWEEP = (
    "No liquid with this flow curve gives this friction: the sweep is of another liquid than the "
    "one in the pipe, or a unit is wrong. Do not trust Re, Wi or the wall viscosity."
)
_NO_TEMPERATURE = (
    "No temperature was recorded or given, so the water is taken to be at 20 °C; each kelvin "
    "moves Re by 2.4 %."
)


@dataclass(frozen=True, slots=True, kw_only=True)
class BulkFlow:
    """All that needs no viscosity, as numbers with uncertainties. A step, not a result to store."""

    diameter: Any
    mass_flow: Any
    pressure_drop: Any
    temperature: Any
    density: Any
    velocity: Any
    wall_stress: Any

    @property
    def cf(self) -> Any:
        return 2 * self.wall_stress / (self.density * self.velocity**2)

    def reynolds(self, viscosity: Any) -> Any:
        return self.density * self.velocity * self.diameter / viscosity


def reduce_reading(
    reading: Reading,
    pipe: Pipe,
    *,
    solvent: Solvent = _WATER,
    rheology: Rheology | None = None,
    viscosity_known: bool = True,
    relaxation_time: float | None = None,
    relaxation_time_u: float | None = None,
    baseline: Baseline | None = None,
    instruments: Instruments = _DEFAULT_INSTRUMENTS,
) -> PipePoint:
    """Reduce one reading; DataError if its values are impossible.

    Without a ``rheology`` the fluid has its solvent's viscosity, unless ``viscosity_known`` is
    False: then all that depends on the viscosity is None.
    """
    own_pipe, diagnostics = _row_geometry(reading, pipe)
    if diagnostics:
        pipe, baseline = own_pipe, None
    flow = bulk_flow(reading, pipe, solvent, instruments)
    solvent_viscosity = solvent.viscosity_at(flow.temperature)
    solvent_viscosity += error_term(instruments.stated("solvent_viscosity"), "solvent viscosity")
    re_solvent = flow.reynolds(solvent_viscosity)
    values: dict[str, Any] = {}
    if viscosity_known:
        rate, viscosity, doubts = _wall_state(flow, solvent, solvent_viscosity, rheology)
        diagnostics += doubts
        values = {"wall_shear_rate": rate, "wall_viscosity": viscosity}
        values["Re"] = flow.reynolds(viscosity)
    diagnostics += _check_friction(flow, values.get("Re"), re_solvent, pipe, rheology)
    if relaxation_time is not None:
        time = relaxation_time + error_term(relaxation_time_u, "relaxation time")
        values |= {"relaxation_time": time, "Wi_bulk": time * 8 * flow.velocity / flow.diameter}
        if viscosity_known:
            values["Wi"] = time * values["wall_shear_rate"]
    values["DR"], reference = _drag_reduction(flow.cf, re_solvent, pipe, baseline)
    if viscosity_known:
        values["DR_Re"], _ = _drag_reduction(flow.cf, values["Re"], pipe, baseline)
    point = replace(
        assemble_point(reading, pipe, flow, values),
        DR_reference=reference,
        Re_solvent=nominal_value(re_solvent),
        solvent_viscosity=nominal_value(solvent_viscosity),
        zero_shear_viscosity=_zero_shear(flow, solvent, rheology) if viscosity_known else None,
    )
    diagnostics += flags.friction_flags(point, pipe) + flags.entry_flags(point, pipe)
    diagnostics += _baseline_flags(nominal_value(re_solvent), reference, baseline)
    if viscosity_known and rheology is None:
        diagnostics += flags.solvent_viscosity_flags(point, pipe)
        if reading.temperature is None and solvent.is_water:
            diagnostics.append(_NO_TEMPERATURE)
    return replace(point, diagnostics=(*point.diagnostics, *diagnostics))


def bulk_flow(reading: Reading, pipe: Pipe, solvent: Solvent, instruments: Instruments) -> BulkFlow:
    _check(reading, pipe)
    kelvin = ROOM_TEMPERATURE if reading.temperature is None else reading.temperature
    temperature_u = math.hypot(
        instruments.uncertainty("temperature", kelvin), reading.temperature_u
    )
    temperature = kelvin + error_term(temperature_u, "temperature")
    density = solvent.density_at(temperature) + error_term(instruments.stated("density"), "density")
    diameter = pipe.diameter + error_term(pipe.uncertainty("diameter"), "diameter")
    area = math.pi * diameter**2 / 4
    to_mass = {"mass_flow": 1.0, "volume_flow": density, "velocity": density * area}
    mass_flow = (reading.flow + error_term(reading.flow_u, "flow scatter")) * to_mass[
        reading.flow_kind
    ]
    mass_flow *= _instrument("mass_flow", nominal_value(mass_flow), instruments, "flow meter")
    pressure_drop, wall_stress = _pressure(reading, pipe, diameter, instruments)
    return BulkFlow(
        diameter=diameter,
        mass_flow=mass_flow,
        pressure_drop=pressure_drop,
        temperature=temperature,
        density=density,
        velocity=mass_flow / (density * area),
        wall_stress=wall_stress,
    )


def assemble_point(
    reading: Reading, pipe: Pipe, flow: BulkFlow, values: dict[str, Any]
) -> PipePoint:
    """A point from the bulk flow and further uncertain ``values``, keyed by their field names."""
    names = ("mass_flow", "pressure_drop", "temperature", "density", "velocity", "wall_stress")
    values = {name: getattr(flow, name) for name in names} | {"Cf": flow.cf} | values
    numbers: dict[str, Any] = {}
    for name, value in values.items():
        if value is not None:
            number, u = float(nominal_value(value)), float(std_dev(value))
            numbers |= {name: number, f"{name}_u": u if u > _ROUNDING * abs(number) else 0.0}
    return PipePoint(
        **numbers,
        diameter=pipe.diameter,
        length=pipe.length,
        roughness=pipe.roughness,
        coil_diameter=pipe.coil_diameter,
        start=reading.start,
        end=reading.end,
        window=reading.window,
        zero=reading.zero,
        zero_drift=reading.zero_drift,
        settled=reading.settled,
        budget={name: _budget(values[name]) for name in ("Cf", "Re", "Wi") if name in values},
        labels=reading.labels,
        diagnostics=reading.diagnostics,
    )


def _row_geometry(reading: Reading, pipe: Pipe) -> tuple[Pipe, list[str]]:
    """A table may hold several pipes: a row that names another bore or length is reduced in it."""
    diagnostics = []
    for name in GEOMETRY:
        own, stated = reading.conditions.get(name), getattr(pipe, name)
        if own and stated and abs(own / stated - 1) > _SAME_SIZE:
            try:
                pipe = replace(pipe, **{name: own, f"{name}_u": None})  # type: ignore[arg-type]
            except UsageError as error:
                raise DataError(f"{reading.place}: {error}") from None
            diagnostics.append(
                f"The table gives a {name} of {own:g} m for this row, not the pipe's {stated:g} m. "
                "The table's was used, and no baseline."
            )
    return pipe, diagnostics


def _check(reading: Reading, pipe: Pipe) -> None:
    if reading.pressure_kind == "pressure_drop" and pipe.length is None:
        raise UsageError("A pressure drop needs the length between the taps: give --length.")
    what, value = reading.pressure_kind.replace("_", " "), reading.pressure_drop
    if math.isnan(reading.flow + value):
        raise DataError(f"The flow or the {what} is missing.")
    if reading.flow <= 0:
        raise DataError(f"The flow must be above zero, but is {reading.flow:g}.")
    if value <= 0:
        swapped = " The pressure taps may be swapped." if value else ""
        raise DataError(f"The {what} must be above zero, but is {value:g}.{swapped}")


def _check_friction(
    flow: BulkFlow, reynolds: Any, re_solvent: Any, pipe: Pipe, rheology: Rheology | None
) -> list[str]:
    """DataError for an impossible friction, unless only a measured flow curve makes it so."""
    cf, velocity, re_solvent = map(nominal_value, (flow.cf, flow.velocity, re_solvent))
    re = re_solvent if reynolds is None else nominal_value(reynolds)
    if reynolds is None and cf > flags.least_cf(re):  # an unknown liquid may be thick, and laminar
        re = max(min(re, 16 / cf), re / _THICKEST)
    if rheology and rheology.rate_range and not flags.is_possible(cf, re, pipe):
        flags.refuse_impossible(cf, velocity, re_solvent, pipe)
        return [_FOREIGN_SWEEP]
    flags.refuse_impossible(cf, velocity, re, pipe)
    return []


def error_term(u: float | None, source: str) -> Any:
    """Zero, uncertain by ``u``; the budget lists it under ``source``."""
    return ufloat(0.0, u, source) if u else 0.0


def _instrument(name: str, value: float, instruments: Instruments, source: str) -> Any:
    """A factor of one, as uncertain as the instrument is at this value."""
    return 1 + error_term(instruments.uncertainty(name, value) / value, source)


def _pressure(
    reading: Reading, pipe: Pipe, diameter: Any, instruments: Instruments
) -> tuple[Any, Any]:
    """The pressure drop, None if there is no length, and the wall stress."""
    length: Any = pipe.length and pipe.length + error_term(pipe.uncertainty("length"), "length")
    value, taps = reading.pressure_drop, pipe.length or _STRESS_ONLY_LENGTH * pipe.diameter
    to_drop = {
        "pressure_drop": 1,
        "pressure_gradient": taps,
        "wall_stress": 4 * taps / pipe.diameter,
    }
    at_transducer = value * to_drop[reading.pressure_kind]
    measured = (
        value * _instrument("pressure_drop", at_transducer, instruments, "transducer")
        + error_term(reading.pressure_drop_u, "pressure scatter")
        + error_term(reading.zero_u, "zero")
        + error_term(reading.calibration_u, "calibration")
    )
    if reading.pressure_kind == "pressure_drop":
        return measured, measured * diameter / (4 * length)
    stress = measured if reading.pressure_kind == "wall_stress" else measured * diameter / 4
    return length and 4 * stress * length / diameter, stress


def _wall_state(
    flow: BulkFlow, solvent: Solvent, solvent_viscosity: Any, rheology: Rheology | None
) -> tuple[Any, Any, list[str]]:
    if rheology is None:
        return flow.wall_stress / solvent_viscosity, solvent_viscosity, []
    # A measured curve follows its solvent's temperature; a stated viscosity is taken as stated.
    at_loop = solvent.viscosity_at(flow.temperature)
    thermal = at_loop / nominal_value(at_loop) if rheology.rate_range else 1.0
    wall = rheology.at_temperature(flow.temperature, solvent).wall_state(flow.wall_stress / thermal)
    diagnostics = list(wall.diagnostics)
    if not rheology.is_newtonian and nominal_value(wall.viscosity / solvent_viscosity) < 0.97:
        diagnostics.append(_THINNER_THAN_SOLVENT)
    return wall.shear_rate, wall.viscosity * thermal, diagnostics


def _zero_shear(flow: BulkFlow, solvent: Solvent, rheology: Rheology | None) -> float | None:
    if rheology is None:
        return float(nominal_value(solvent.viscosity_at(flow.temperature)))
    return rheology.at_temperature(flow.temperature, solvent).zero_shear_viscosity


def _drag_reduction(
    cf: Any, reynolds: Any, pipe: Pipe, baseline: Baseline | None
) -> tuple[Any, str]:
    """Percent below the solvent's friction at this Reynolds number, and what gave that friction."""
    re = nominal_value(reynolds)
    line, just_below = reference_cf([re, re * (1 - 1e-6)], pipe)
    # Clipped, since the line jumps where the flow turns turbulent.
    slope = min(max(math.log(line / just_below) / 1e-6, -1.0), 0.0)
    share = cf / (float(line) * (reynolds / re) ** slope)
    measured = baseline.ratio_at(re, pipe) if baseline else None
    if measured is None:
        return 100 * (1 - share), reference_name(re, pipe)
    # The baseline was reduced with the same bore and length, so their errors cancel.
    own = math.hypot(*(u for source, u in _budget(share).items() if source not in GEOMETRY))
    share = nominal_value(share) * (1 + error_term(own, "reading"))
    return 100 * (1 - share / (measured[0] + error_term(measured[1], "baseline"))), MEASURED


def _baseline_flags(reynolds: float, reference: str, baseline: Baseline | None) -> list[str]:
    if baseline is None or (reference == MEASURED and baseline.covers(reynolds)):
        return []
    low, high = baseline.reynolds[0], baseline.reynolds[-1]
    instead = (
        "its nearest ratio to the Newtonian line was carried on"
        if reference == MEASURED
        else f"the {reference} line was used"
    )
    return [
        f"This flow is outside the measured baseline (Re {low:.0f} to {high:.0f}), so {instead} "
        "for the drag reduction."
    ]


def _budget(value: Any) -> dict[str, float]:
    """Each source's share of the relative uncertainty, largest first."""
    shares: dict[str, float] = {}
    if not nominal_value(value):
        return shares
    for variable, u in getattr(value, "error_components", dict)().items():
        shares[variable.tag] = math.hypot(shares.get(variable.tag, 0.0), u / value.nominal_value)
    ordered = sorted(shares.items(), key=lambda item: -item[1])
    return {source: share for source, share in ordered if share > _ROUNDING}
