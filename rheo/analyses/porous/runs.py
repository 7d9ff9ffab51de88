"""Rows of a porous tube's table to runs, each beside its prediction."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fits.linear import root_mean_square
from rheo.analyses.conditions import Liquid, pipe_of
from rheo.analyses.porous.result import PorousRun
from rheo.analyses.table_rows import column, each_row, is_stated, require_stated
from rheo.diagnostics import Diagnostic, about, diagnose
from rheo.errors import DataError, UsageError
from rheo.physics.pipe import FASTEST
from rheo.physics.porous import even_suction
from rheo.physics.porous.laws import PorousModel, suction_diagnostics
from rheo.physics.readings import default_uncertainty
from rheo.readers.porous_table import PorousTable
from rheo.readers.steady_rows import Cells
from rheo.record import with_u
from rheo.resolver import Conditions, Resolver
from rheo.uncertain import Number, nominal, uncertain
from rheo.units import GRAVITY

_CONVENTIONAL_WATER = 1000.0  # kg/m3, by which a column of water was turned into a pressure
_IMPOSSIBLE_CP = 30.0  # times the friction and recovery that the model allows
_AGREEMENT = {"Re": 0.01, "Cp": 0.02}  # relative for Re, absolute for Cp

# The run with its sizes and flows; its dimensionless results by name; and its bore.
_Reduced = tuple[PorousRun, dict[str, Number], Number | None]


@dataclass(frozen=True, slots=True, kw_only=True)
class RunReducer:
    file: str
    table: PorousTable
    resolver: Resolver
    model: PorousModel
    fitting_loss: Number  # added to the Cp that the taps read
    tap_diameter: Number | None
    swelling: float | None

    def runs(self) -> list[PorousRun]:
        rows = self.table.rows
        if self.table.rise_kind or not any("length_ratio" in row.numbers for row in rows):
            require_stated(self.resolver, rows, "diameter", "length")
        if self.swelling or (self._needs_bore and not is_stated("length", self.resolver, rows)):
            require_stated(self.resolver, rows, "diameter")
        if self.swelling and not any("inlet_pressure" in row.numbers for row in rows):
            raise UsageError("--swelling needs a table with an inlet_pressure column.")
        runs = each_row(
            rows, self._run, lambda row, why: replace(self._labelled(row), diagnostics=(why,))
        )
        whole = (*self.table.diagnostics, *self._disagreements(runs))
        return [replace(r, diagnostics=about(self.file, (*r.diagnostics, *whole))) for r in runs]

    @property
    def _needs_bore(self) -> bool:
        return bool(self.model.roughness) or self.tap_diameter is not None

    def _labelled(self, row: Cells) -> PorousRun:
        return PorousRun(
            file=self.file,
            series=row.labels.get("series"),
            run=row.labels.get("run"),
            recommended=row.labels["recommended"] == "yes",
            Re_nominal=row.numbers.get("Re_nominal"),
            inlet_pressure=row.numbers.get("inlet_pressure"),
        )

    def _run(self, row: Cells) -> PorousRun:
        conditions = self.resolver.at(row.numbers)
        reduce = self._from_readings if self.table.rise_kind else self._tabulated
        run, values, bore = reduce(row, conditions)
        values |= {name: x for name, x in row.numbers.items() if name in self.table.taken}
        if "Cp" not in values and row.numbers.get("Cf") and "length_ratio" in values:
            values["Cp"] = -4 * row.numbers["Cf"] * values["length_ratio"]
        re, fraction, ratio, cp = _checked(values)
        if bore is None and self._needs_bore:
            raise DataError("The diameter is missing.")
        if bore is not None and self.tap_diameter is not None:
            cp -= even_suction.area_change_part(bore, self.tap_diameter, fraction)
        wall_re = values.get("Re_wall", even_suction.wall_reynolds(re, ratio, fraction))
        numbers = with_u(Re=re, Re_wall=wall_re, outlet_fraction=fraction, Cp=cp)
        if not self.table.rise_kind:
            numbers = {name: value for name, value in numbers.items() if not name.endswith("_u")}
        run = self._predicted(replace(run, **numbers, length_ratio=nominal(ratio)))
        found = [*run.diagnostics, *conditions.diagnostics]
        if flag := row.labels.get("flag"):
            found.append(diagnose("row-flagged.flag", flag=flag))
        if not run.recommended:
            found.append(diagnose("row-flagged.not-recommended"))
        return replace(run, diagnostics=tuple(found))

    def _tabulated(self, row: Cells, conditions: Conditions) -> _Reduced:
        bore, length = conditions.number("diameter"), conditions.number("length")
        if bore:
            bore *= self._swollen(row)
        elif length and (ratio := row.numbers.get("length_ratio")):
            bore = length / ratio
        run = replace(self._labelled(row), diameter=bore, length=length)
        return run, {"length_ratio": length / bore} if bore and length else {}, bore

    def _from_readings(self, row: Cells, conditions: Conditions) -> _Reduced:
        if row.measured.keys() != {"rise", *self.table.streams}:
            raise DataError("A flow, its time or the head is missing.")
        pipe, liquid = pipe_of(conditions), Liquid.of(conditions)
        if pipe.length is None:
            raise DataError("The length is missing.")
        bore, length = pipe.size("diameter") * self._swollen(row), pipe.size("length")
        density, kinematic = liquid.density, liquid.viscosity / liquid.density
        wall, outlet = self._flows(row, density)
        velocity = 4 * (wall + outlet) / (math.pi * bore**2)
        dynamic = density * velocity**2 / 2
        rise = row.measured["rise"].uncertain()
        if self.table.rise_kind == "length":
            rise *= density * GRAVITY
        elif self.table.rise_kind == "water column" and conditions.get("density") is None:
            rise *= density / _CONVENTIONAL_WATER  # the column is of the flowing water itself
        rise += uncertain(0.0, default_uncertainty("pressure_drop", nominal(dynamic)))
        temperature = conditions["temperature"]
        stated = temperature.origin != "default" or conditions.get("viscosity")
        assumed = [] if stated else [diagnose("temperature-assumed")]
        run = replace(
            self._labelled(row),
            diameter=nominal(bore),
            length=pipe.length,
            mass_flow=nominal(density * (wall + outlet)),
            velocity=nominal(velocity),
            wall_velocity=nominal(wall / (math.pi * bore * length)),
            pressure_change=nominal(rise),
            temperature=temperature.number,
            diagnostics=(*liquid.diagnostics, *assumed),
        )
        values = {
            "Re": velocity * bore / kinematic,
            "Re_wall": wall / (math.pi * length * kinematic),
            "outlet_fraction": outlet / (wall + outlet),
            "length_ratio": length / bore,
            "Cp": rise / dynamic + self.fitting_loss,
        }
        return run, values, bore

    def _flows(self, row: Cells, density: Number) -> tuple[Number, Number]:
        """The volume flows through the wall and the outlet."""
        flows = {
            stream: row.measured[stream].uncertain() / (density if kind == "mass" else 1.0)
            for stream, kind in self.table.streams.items()
        }
        if len(flows) == 1:
            if "outlet_fraction" not in row.numbers:
                raise DataError("The outlet fraction is missing.")
            flows["outlet"] = flows["inlet"] * row.numbers["outlet_fraction"]
        outlet = flows["outlet"] if "outlet" in flows else flows["inlet"] - flows["wall"]
        wall = flows["wall"] if "wall" in flows else flows["inlet"] - outlet
        if nominal(outlet) < 0 or nominal(wall + outlet) <= 0:
            raise DataError("The inflow must be above zero, and no less than the wall takes.")
        return wall, outlet

    def _swollen(self, row: Cells) -> float:
        """This run's bore over the stated one."""
        if not self.swelling:
            return 1.0
        if (pressure := row.numbers.get("inlet_pressure", 0)) <= 0:
            raise DataError("With --swelling, the inlet pressure must be above zero.")
        return even_suction.swelling_ratio(pressure, self.swelling)

    def _predicted(self, run: PorousRun) -> PorousRun:
        if (run.velocity or 0) > FASTEST:
            raise DataError(
                f"This flow would move at {run.velocity:.3g} m/s, which no liquid does in a tube. "
                "Check the units of the diameter and the flows."
            )
        re, ratio, fraction, cp = run.Re, run.length_ratio, run.outlet_fraction, run.Cp
        assert re and ratio and fraction is not None and cp is not None
        roughness = self.model.roughness / run.diameter if run.diameter else 0.0
        cf, k = self.model.cf(re, roughness), self.model.k(re)
        predicted = even_suction.pressure_coefficient(k, cf, ratio, fraction)
        if abs(cp) > _IMPOSSIBLE_CP * (1 + 4 * cf * ratio):
            raise DataError(
                f"Cp = {cp:.3g} is impossible, with {predicted:.3g} predicted. Check the units "
                "of the diameter, volumes and head; a bare number is SI."
            )
        found = *self.model.diagnostics(re, ratio), *suction_diagnostics(fraction, run.Re_wall or 0)
        return replace(
            run,
            Cp_predicted=predicted,
            residual=predicted - cp,
            Cf=cf,
            recovery=k,
            diagnostics=(*found, *run.diagnostics),
        )

    def _disagreements(self, runs: list[PorousRun]) -> Iterator[Diagnostic]:
        """Where the table also has its author's results, and the readings do not give them."""
        for name, allowed in _AGREEMENT.items():
            if name in self.table.taken or (name == "Cp" and self.tap_diameter is not None):
                continue
            own = np.array([row.numbers.get(name, math.nan) for row in self.table.rows])
            gaps = (own - column(runs, name)) / (column(runs, "Re") if name == "Re" else 1)
            gaps = gaps[np.isfinite(gaps)]
            if gaps.size and (rms := root_mean_square(gaps)) > allowed:
                yield diagnose(f"table-disagrees.{name}", name=name, rms=rms)


def _checked(values: dict[str, Number]) -> list[Number]:
    try:
        needed = [values[name] for name in ("Re", "outlet_fraction", "length_ratio", "Cp")]
    except KeyError:
        raise DataError("Re, the outlet fraction, L/D or Cp is missing.") from None
    re, fraction, ratio, _ = map(nominal, needed)
    if min(re, ratio) <= 0 or fraction < 0:
        raise DataError("Re and L/D must be above zero, and the outlet fraction not negative.")
    return needed
