"""Rows of a porous tube's table to runs, each beside its prediction."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from uncertainties import nominal_value

from rheo.analyses.given import FASTEST, dimension, uncertain
from rheo.analyses.porous.model import PorousModel
from rheo.analyses.porous.result import PorousRun
from rheo.analyses.rig import Rig, each_row
from rheo.errors import DataError, UsageError
from rheo.physics.porous import even_suction
from rheo.physics.porous.laws import suction_warnings
from rheo.physics.readings import default_uncertainty
from rheo.physics.solvent import Solvent
from rheo.readers.porous_table import PorousTable
from rheo.record import with_u
from rheo.resolver import ROOM_TEMPERATURE
from rheo.units import GRAVITY

_CONVENTIONAL_WATER = 1000.0  # kg/m3, by which a column of water was turned into a pressure
_IMPOSSIBLE_CP = 30.0  # times the friction and recovery that the model allows
_AGREEMENT = {"Re": 0.01, "Cp": 0.02}  # relative for Re, absolute for Cp


@dataclass(frozen=True, slots=True, kw_only=True)
class RunReducer:
    table: PorousTable
    rig: Rig
    model: PorousModel
    fitting_loss: Any  # added to the Cp that the taps read
    swelling: float | None

    def runs(self) -> list[PorousRun]:
        rows = self.table.rows
        if self.table.rise_kind or all(row["length_ratio"] is None for row in rows):
            self.rig.require(rows, "diameter", "length")
        needs_bore = self.model.roughness or "tap_diameter" in self.rig.given
        if self.swelling or (
            needs_bore and "length" not in self.rig.given and not any(row["length"] for row in rows)
        ):
            self.rig.require(rows, "diameter")
        if self.swelling and all(row["inlet_pressure"] is None for row in rows):
            raise UsageError("--swelling needs a table with an inlet_pressure column.")
        runs = each_row(
            rows, self._run, lambda row, why: PorousRun(**_labels(row), diagnostics=(why,))
        )
        notes = (*self.table.diagnostics, *self.rig.diagnostics, *self._disagreements(runs))
        return [replace(run, diagnostics=(*run.diagnostics, *notes)) for run in runs]

    def _run(self, row: dict[str, Any]) -> PorousRun:
        values, details = self._reduce(row) if self.table.rise_kind else self._tabulated(row)
        values |= {name: row[name] for name in self.table.taken if row[name] is not None}
        if values.get("Cp") is None and row.get("Cf") and values.get("length_ratio"):
            values["Cp"] = -4 * row["Cf"] * values["length_ratio"]
        re, fraction, ratio, cp = _checked(values)
        bore = details["diameter"]
        if bore is None and (self.model.roughness or "tap_diameter" in self.rig.given):
            raise DataError("The diameter is missing.")
        if "tap_diameter" in self.rig.given:
            cp -= even_suction.area_change_part(bore, self.rig.given["tap_diameter"], fraction)
        wall_re = values.get("Re_wall", even_suction.wall_reynolds(re, ratio, fraction))
        numbers = with_u(Re=re, Re_wall=wall_re, outlet_fraction=fraction, Cp=cp)
        if not self.table.rise_kind:
            numbers = {name: value for name, value in numbers.items() if not name.endswith("_u")}
        details = {name: nominal_value(value) for name, value in details.items()}
        run = PorousRun(**_labels(row), **numbers, **details, length_ratio=nominal_value(ratio))
        return self._predicted(run, row)

    def _tabulated(self, row: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        bore, length = (
            self._bore(self.rig.value("diameter", row), row),
            self.rig.value("length", row),
        )
        if bore is None and length and row["length_ratio"]:
            bore = length / row["length_ratio"]
        ratio = length / bore if bore and length else None
        return {"length_ratio": ratio}, {"diameter": bore, "length": length}

    def _reduce(self, row: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        if None in (row["rise"], *(row[f"{stream}_flow"] for stream in self.table.streams)):
            raise DataError("A flow, its time or the head is missing.")
        pipe = self.rig.pipe(row)
        bore, length = self._bore(dimension(pipe, "diameter"), row), dimension(pipe, "length")
        liquid = Solvent(
            density=self.rig.get("density", row), viscosity=self.rig.get("viscosity", row)
        )
        kelvin = self.rig.get("temperature", row) or ROOM_TEMPERATURE
        density = liquid.density_at(kelvin)
        kinematic = liquid.viscosity_at(kelvin) / density
        wall, outlet = self._flows(row, density)
        velocity = 4 * (wall + outlet) / (math.pi * bore**2)
        dynamic = density * velocity**2 / 2
        rise = uncertain(row["rise"], row["rise_u"])
        if self.table.rise_kind == "length":
            rise *= density * GRAVITY
        elif self.table.rise_kind == "water column" and liquid.density is None:
            rise *= density / _CONVENTIONAL_WATER  # the column is of the flowing water itself
        rise += uncertain(0.0, default_uncertainty("pressure_drop", nominal_value(dynamic)))
        values = {
            "Re": velocity * bore / kinematic,
            "Re_wall": wall / (math.pi * length * kinematic),
            "outlet_fraction": outlet / (wall + outlet),
            "length_ratio": length / bore,
            "Cp": rise / dynamic + self.fitting_loss,
        }
        return values, {
            "diameter": bore,
            "length": length,
            "mass_flow": density * (wall + outlet),
            "velocity": velocity,
            "wall_velocity": wall / (math.pi * bore * length),
            "pressure_change": rise,
            "temperature": kelvin,
        }

    def _flows(self, row: dict[str, Any], density: Any) -> tuple[Any, Any]:
        """The volume flows through the wall and the outlet."""
        flows = {
            stream: uncertain(row[f"{stream}_flow"], row[f"{stream}_flow_u"])
            / (density if kind == "mass" else 1)
            for stream, kind in self.table.streams.items()
        }
        if len(flows) == 1:
            if row["outlet_fraction"] is None:
                raise DataError("The outlet fraction is missing.")
            flows["outlet"] = flows["inlet"] * row["outlet_fraction"]
        outlet = flows["outlet"] if "outlet" in flows else flows["inlet"] - flows["wall"]
        wall = flows["wall"] if "wall" in flows else flows["inlet"] - outlet
        if nominal_value(outlet) < 0 or nominal_value(wall + outlet) <= 0:
            raise DataError("The inflow must be above zero, and no less than the wall takes.")
        return wall, outlet

    def _bore(self, diameter: Any, row: dict[str, Any]) -> Any:
        if diameter is None or not self.swelling:
            return diameter
        if not (row["inlet_pressure"] or 0) > 0:
            raise DataError("With --swelling, the inlet pressure must be above zero.")
        return even_suction.swollen_bore(diameter, row["inlet_pressure"], self.swelling)

    def _predicted(self, run: Any, row: dict[str, Any]) -> PorousRun:
        roughness = self.model.roughness / run.diameter if self.model.roughness else 0.0
        cf, k = self.model.cf(run.Re, roughness), self.model.k(run.Re)
        predicted = even_suction.pressure_coefficient(k, cf, run.length_ratio, run.outlet_fraction)
        if (run.velocity or 0) > FASTEST:
            raise DataError(
                f"This flow would move at {run.velocity:.3g} m/s, which no liquid does in a tube. "
                "Check the units of the diameter and the flows."
            )
        if abs(run.Cp) > _IMPOSSIBLE_CP * (1 + 4 * cf * run.length_ratio):
            raise DataError(
                f"Cp = {run.Cp:.3g} is impossible, with {predicted:.3g} predicted. Check the units "
                "of the diameter, volumes and head; a bare number is SI."
            )
        doubts = self.model.diagnostics(run.Re, run.length_ratio)
        doubts += suction_warnings(run.outlet_fraction, run.Re_wall)
        assumed = all(self.rig.get(name, row) is None for name in ("temperature", "viscosity"))
        if self.table.rise_kind and assumed:
            doubts.append(
                "No temperature was recorded or given, so the water is taken to be at 20 °C."
            )
        if row["flag"]:
            doubts.append(f"The table flags this row: {row['flag']}.")
        if not run.recommended:
            doubts.append("The table does not recommend this run, so fits leave it out.")
        fields = {
            "Cp_predicted": predicted,
            "residual": predicted - run.Cp,
            "Cf": cf,
            "recovery": k,
        }
        return replace(run, **fields, diagnostics=tuple(doubts))

    def _disagreements(self, runs: list[Any]) -> list[str]:
        """Where the table also has its author's results, and the readings do not give them."""
        remedies = {
            "Re": "Check the bore, or give --swelling if it grows with pressure",
            "Cp": "Give the --fitting-loss that its author allowed for",
        }
        sentences = []
        for name in sorted(remedies.keys() - self.table.taken, reverse=True):
            gaps = [
                (row[name] - getattr(run, name)) / (run.Re if name == "Re" else 1)
                for row, run in zip(self.table.rows, runs, strict=True)
                if row[name] is not None and run.Cp is not None
            ]
            rms = math.sqrt(fmean(gap**2 for gap in gaps)) if gaps else 0.0
            if rms > _AGREEMENT[name] and not (name == "Cp" and "tap_diameter" in self.rig.given):
                size = f"{100 * rms:.1f} %" if name == "Re" else f"{rms:.2f}"
                sentences.append(
                    f"The readings give a {name} that differs from the table's own by {size} rms. "
                    f"{remedies[name]}, or take its own with --column {name}=NAME."
                )
        return sentences


def _labels(row: dict[str, Any]) -> dict[str, Any]:
    return {
        name: row[name] for name in ("series", "run", "recommended", "Re_nominal", "inlet_pressure")
    }


def _checked(values: dict[str, Any]) -> list[Any]:
    needed = [values.get(name) for name in ("Re", "outlet_fraction", "length_ratio", "Cp")]
    if any(value is None for value in needed):
        raise DataError("Re, the outlet fraction, L/D or Cp is missing.")
    re, fraction, ratio, _ = map(nominal_value, needed)
    if min(re, ratio) <= 0 or fraction < 0:
        raise DataError("Re and L/D must be above zero, and the outlet fraction not negative.")
    return needed
