"""Rows of a coil's table to points, through the straight pipe's reduction."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import hypot
from typing import Any

from uncertainties import nominal_value, std_dev

from rheo.analyses.coil.readings import coil_reading, gauge_of
from rheo.analyses.coil.result import CoilPoint
from rheo.analyses.rig import Rig
from rheo.errors import DataError
from rheo.physics.coil.correlations import POLYMER_FITS
from rheo.physics.coil.line import DEFAULT_METHOD, CoilLine, curvature_diameter, curvature_ratio
from rheo.physics.coil.tap_losses import reading_scatter
from rheo.physics.drag import MEASURED, Baseline, reference_cf, reference_name, regime
from rheo.physics.flags import friction_flags
from rheo.physics.pipe import Pipe, PipePoint
from rheo.physics.reduction import reduce_reading
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent
from rheo.readers.coil_table import CoilTable
from rheo.readers.steady_rows import is_solvent
from rheo.resolver import ROOM_TEMPERATURE
from rheo.units import GRAVITY, Quantity

_ANY_BORE = 0.01  # m: for a table of Re and Cf, where only the curvature ratio matters
_THICK = 2.0  # times water's viscosity: the liquid may be no solution in water at all
_WATER_AS_SOLVENT = (
    "Drag reduction at equal flow is against water. If the solvent is another liquid, give its "
    "runs, with a viscosity column, as rows or with --baseline."
)


@dataclass(frozen=True, kw_only=True)
class CoilReducer:
    table: CoilTable
    rig: Rig
    pitch: float
    manometer: Quantity | None
    sweep: Rheology | None  # the solution's flow curve, in place of a viscosity
    method: str
    transition: str
    all_solvent: bool = False  # for the table that --baseline names

    @property
    def diagnostics(self) -> list[str]:
        """What was made of the table and the options, where the user may have meant otherwise."""
        doubts = [*self.table.diagnostics, *self.rig.diagnostics]
        has_ratios = any(row["curvature_ratio"] for row in self.table.rows)
        if "coil_diameter" in self.rig.given:
            if has_ratios and not self.table.has_coil_diameters:
                doubts.append("The table's curvature ratios were used, and not --coil-diameter.")
        elif not has_ratios and not self.table.has_coil_diameters:
            doubts.append(
                "No --coil-diameter was given, and the table has none, so the tube is taken as "
                "straight."
            )
        if self.manometer is not None and len(self._gauges) > 1:
            doubts.append("The table has several manometer liquids, so --manometer was not used.")
        return doubts

    def is_baseline(self, row: dict[str, Any]) -> bool:
        named = row["concentration"] is None and is_solvent(row["fluid"])
        return self.all_solvent or named or row["concentration"] == 0

    def pipe(self, row: dict[str, Any]) -> Pipe:
        """The tube, with the diameter of its curvature. In a column, an empty cell is straight."""
        bore, ratio = self.rig.value("diameter", row), row["curvature_ratio"]
        coil = self._coil_diameter(row)
        if coil and bore:
            coil = curvature_diameter(coil, self.pitch)
        elif ratio and not 0 < ratio < 1:
            raise DataError(f"The curvature ratio must lie between 0 and 1, but is {ratio:g}.")
        elif ratio:
            coil = (bore or _ANY_BORE) / ratio
        elif coil:
            raise DataError(
                "The curvature is not known: give --diameter or a curvature_ratio column."
            )
        if self.table.flow_kind is None:
            return Pipe(diameter=bore or _ANY_BORE, coil_diameter=coil)
        return self.rig.pipe(row, coil_diameter=coil)

    def point(
        self, row: dict[str, Any], baseline: Baseline | None, solvent_viscosity: float | None
    ) -> CoilPoint:
        """``solvent_viscosity`` is None for water at the row's temperature."""
        pipe = self.pipe(row)
        if self.table.flow_kind is None:
            point = _tabulated(row, pipe, baseline)
        else:
            point = self._reduced(row, pipe, baseline, solvent_viscosity)
        point = self._in_coil(replace(point, **self._names(row, pipe)), pipe)
        flagged = [f"The table flags this row: {row['flag']}."] if row["flag"] else []
        return replace(point, diagnostics=tuple(dict.fromkeys((*point.diagnostics, *flagged))))

    def unusable(self, row: dict[str, Any], why: str) -> CoilPoint:
        return CoilPoint(**self._names(row, None), diagnostics=(why,))

    @cached_property
    def _options_describe_solvent(self) -> bool:
        """--viscosity is the solution's, unless the user's table holds nothing but solvent."""
        return not self.all_solvent and all(map(self.is_baseline, self.table.rows))

    @cached_property
    def _gauges(self) -> set[Quantity]:
        return set(filter(None, map(gauge_of, self.table.rows)))

    @cached_property
    def _scatter(self) -> float | None:
        counts = self.table.fitting_counts
        return reading_scatter(counts, [row["readings"] for row in self.table.rows if counts])

    def _coil_diameter(self, row: dict[str, Any]) -> float | None:
        if not row["coil_diameter"] and (self.table.has_coil_diameters or row["curvature_ratio"]):
            return None
        return self.rig.value("coil_diameter", row)

    def _names(self, row: dict[str, Any], pipe: Pipe | None) -> dict[str, Any]:
        concentration, unit = row["concentration"], self.table.concentration_unit
        amount = f"{concentration:g} {unit or ''}".strip() if concentration else None
        names = {
            "test": " ".join(filter(None, (row["fluid"], amount))) or None,
            "fluid": row["fluid"],
            "concentration": concentration,
            "concentration_unit": unit,
            "baseline": self.is_baseline(row),
            "flags": row["flag"],
            "labels": {"run": row["run"]} if row["run"] else {},
        }
        if pipe is None:
            return names
        coil = self._coil_diameter(row)
        name = f"{coil:.4g} m coil" if coil else "straight"
        if pipe.coil_diameter and not coil:
            name = f"k = {row['curvature_ratio']:.4g}"
        if row["diameter"]:
            name += f", {1e3 * pipe.diameter:.4g} mm bore"
        return names | {"pipe": name, "coil_diameter": coil}

    def _reduced(
        self, row: dict[str, Any], pipe: Pipe, baseline: Baseline | None, solvent: float | None
    ) -> CoilPoint:
        stated, viscosity = self.rig.get("density", row), self.rig.get("viscosity", row)
        if self.is_baseline(row):
            viscosity = viscosity if self._options_describe_solvent else row["viscosity"]
            solvent = nominal_value(viscosity)
        liquid = Solvent(density=stated, viscosity=solvent)
        density = nominal_value(
            liquid.density_at(self.rig.value("temperature", row) or ROOM_TEMPERATURE)
        )
        manometer = None if len(self._gauges) > 1 and gauge_of(row) else self.manometer
        read = coil_reading(
            row, self.table, self.rig, density=density, manometer=manometer, scatter=self._scatter
        )
        rheology = viscosity and Rheology.constant(nominal_value(viscosity), std_dev(viscosity))
        if self.sweep and not self.is_baseline(row):
            rheology = self.sweep
        point: Any = reduce_reading(
            read.reading, pipe, solvent=liquid, rheology=rheology, baseline=baseline
        )
        if solvent is None and point.wall_viscosity > _THICK * point.solvent_viscosity:
            point = replace(point, diagnostics=(*point.diagnostics, _WATER_AS_SOLVENT))
        return CoilPoint(
            **{field.name: getattr(point, field.name) for field in fields(PipePoint)},
            head_loss=point.pressure_drop / (density * GRAVITY),
            reading=read.height,
            tap_loss=read.tap_loss,
            tap_loss_u=read.tap_loss_u,
            Cf_uncorrected=read.uncorrected_share and read.uncorrected_share * point.Cf,
        )

    def _in_coil(self, point: Any, pipe: Pipe) -> CoilPoint:
        if point.baseline:
            point = replace(point, DR=None, DR_u=None, DR_Re=None, DR_Re_u=None, DR_reference=None)
        if pipe.coil_diameter is None:
            predicted = float(reference_cf(point.Re, pipe))
            return replace(point, regime=regime(point.Re, pipe), Cf_predicted=predicted)
        k = curvature_ratio(pipe.diameter, pipe.coil_diameter)
        line = CoilLine(k, self.method, self.transition)
        if point.DR_reference not in (None, MEASURED):
            newtonian = (
                replace(line, method=DEFAULT_METHOD) if line.method in POLYMER_FITS else line
            )
            point = _against_line(point, pipe, newtonian)
        return replace(
            point,
            curvature_ratio=k,
            De=point.Re * k**0.5,
            Re_critical=line.critical_reynolds,
            regime="laminar" if point.Re < line.critical_reynolds else "turbulent",
            Cf_predicted=float(line.cf(point.Re)),
            method=self.method,
            transition=self.transition,
            diagnostics=(*point.diagnostics, *line.diagnostics(point.Re)),
        )


def _tabulated(row: dict[str, Any], pipe: Pipe, baseline: Baseline | None) -> CoilPoint:
    re, cf = row["Re"], row["Cf"]
    if re is None or cf is None or min(re, cf) <= 0:
        raise DataError("Re and Cf must both be numbers above zero.")
    measured = baseline.ratio_at(re, pipe) if baseline else None
    solvent_cf = float(reference_cf(re, pipe)) * (measured[0] if measured else 1.0)
    point = CoilPoint(
        Re=re,
        Cf=cf,
        DR_Re=100 * (1 - cf / solvent_cf),
        DR_reference=MEASURED if measured else reference_name(re, pipe),
    )
    beyond = (
        ["This Re is outside the measured baseline."]
        if baseline and not baseline.covers(re)
        else []
    )
    return replace(point, diagnostics=(*friction_flags(point, pipe), *beyond))


def _against_line(point: Any, pipe: Pipe, line: CoilLine) -> CoilPoint:
    """Drag reduction against the chosen correlation, whose doubt joins the uncertainty."""
    changes: dict[str, Any] = {"DR_reference": f"{line.method.title()} coil"}
    for key, re in (("DR", point.Re_solvent), ("DR_Re", point.Re)):
        if getattr(point, key) is not None:
            scale = float(reference_cf(re, pipe) / line.cf(re))
            kept, u = (100 - getattr(point, key)) * scale, getattr(point, f"{key}_u")
            changes |= {key: 100 - kept, f"{key}_u": u and hypot(u * scale, kept * line.spread(re))}
    unmeasured = (
        f"Drag reduction is against the {changes['DR_reference']} line, so any error of the rig is "
        "in it. Give solvent runs in the same coil and regime, as rows or with --baseline."
    )
    return replace(point, **changes, diagnostics=(*point.diagnostics, unmeasured))
