"""``rheo.pipe``: a pipe log or a table of steady readings, reduced to friction points."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rheo.errors import DataError, RheoError, UsageError
from rheo.logs.measuring import Window, read_log
from rheo.physics.drag import Baseline, measure_baseline
from rheo.physics.pipe import POINT_UNITS, Pipe, PipePoint
from rheo.physics.power_law import PowerLaw
from rheo.physics.power_law_reduction import reduce_power_law
from rheo.physics.readings import Instruments, MeasuredLog, Reading
from rheo.physics.reduction import reduce_reading
from rheo.physics.rheology import Rheology
from rheo.physics.solvent import Solvent
from rheo.physics.transducer import Calibration
from rheo.readers.steady_rows import is_solvent
from rheo.readers.tables.text import FilePath
from rheo.resolver import ROOM_TEMPERATURE
from rheo.units import Quantity, positive_si, to_si, to_si_with_uncertainty

__all__ = ["POINT_UNITS", "PipePoint", "pipe", "read_log"]

_AQUEOUS = (975.0, 1020.0)  # kg/m3: cold or warm water, with a little dissolved in it
_DENSITIES = (0.05, 25_000.0)  # kg/m3: hydrogen to beyond mercury


def pipe(
    path: FilePath,
    *,
    diameter: Quantity | None = None,
    length: Quantity | None = None,
    roughness: Quantity | None = None,
    entry_length: Quantity | None = None,
    density: Quantity | None = None,
    temperature: Quantity | None = None,
    viscosity: Quantity | None = None,
    sweep: FilePath | None = None,
    curve: int | None = None,
    consistency: Quantity | None = None,
    flow_index: float | None = None,
    solvent_viscosity: Quantity | None = None,
    flow_file: FilePath | None = None,
    flows: Sequence[Quantity] | None = None,
    windows: Sequence[Window] | None = None,
    calibration: FilePath | Calibration | None = None,
    manometer: Quantity | None = None,
    uncertainty: Mapping[str, Quantity] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> list[PipePoint]:
    """Reduce a pipe log, or a table of steady readings, to Cf, Re and drag reduction.

    A quantity is a number in SI or text such as ``"26.7 +/- 0.1 mm"``. An argument overrides the
    table's column of the same name.

    Parameters
    ----------
    path : path
        A log against time, or a table with one steady reading in each row.
    diameter, length : quantity, optional
        The bore, and the distance between the taps. Needed unless the table holds them.
    roughness, entry_length : quantity, optional
        Of the wall, smooth by default; and from the inlet to the first tap.
    density, temperature : quantity, optional
        Water's density by default, at the logged temperature or else 20 °C.
    viscosity : quantity, optional
        A value, or a model such as ``"power-law: consistency=0.1, flow_index=0.6"``.
    sweep : path, optional
        A rheometer export of the fluid, in place of ``viscosity``.
    curve : int, optional
        Which of the sweep's curves, counted from 1.
    consistency : quantity, optional
        Of a power-law fluid, whose Re is Metzner and Reed's.
    flow_index : float, optional
        Of a power-law fluid.
    solvent_viscosity : quantity, optional
        What drag reduction is measured from; water's by default.
    flow_file : path, optional
        The flow, if it was logged apart from the pressure.
    flows : list of quantity, optional
        Count only the plateaus or rows within 3 % of these flows.
    windows : list, optional
        Times to average in place of the plateaus, each ``"580:700"`` or a pair.
    calibration : path or Calibration, optional
        For a log in volts: a calibration table, or the result of :func:`calibrate`.
    manometer : quantity, optional
        The manometer's liquid, by name or density.
    uncertainty : dict, optional
        Of the instruments ``pressure_drop``, ``mass_flow`` and ``temperature``, as in
        ``{"mass_flow": "0.1 %"}``.
    columns : dict, optional
        Which column plays which role, as in ``{"pressure_drop": "dP2 [psi]"}``.
    decimal : {".", ","}, optional
        The decimal mark, where the file or the sweep leaves it in doubt.

    Returns
    -------
    list of PipePoint
        One for each plateau or row, in order. A row that cannot be reduced has None for its
        values, and a warning that says why.

    Raises
    ------
    DataError
        If the file cannot be read, or gives no point.
    UsageError
        If an argument is missing or impossible.
    """
    given = {"diameter": diameter, "length": length}
    given |= {"roughness": roughness, "entry_length": entry_length}
    setup = _Setup(
        geometry={name: size for name, size in given.items() if size is not None},
        fluid=_fluid(viscosity, sweep, curve, decimal, consistency, flow_index),
        solvent=Solvent(
            density=_optional(density, "density", "density"),
            viscosity=_optional(solvent_viscosity, "viscosity", "solvent_viscosity"),
        ),
        temperature=_optional(temperature, "temperature", "temperature"),
        instruments=_instruments(
            uncertainty,
            density=(density, "density"),
            temperature=(temperature, "temperature"),
            solvent_viscosity=(solvent_viscosity, "viscosity"),
            consistency=(consistency, "consistency"),
        ),
    )
    setup.check()
    log = read_log(
        path,
        flow_file=flow_file,
        flows=[flows] if isinstance(flows, str | int | float) else flows,
        windows=[windows] if isinstance(windows, str) else windows,
        columns=columns,
        calibration=calibration,
        manometer=manometer,
        decimal=decimal,
        solvent=setup.solvent,
    )
    setup.check_against(log)
    return [
        replace(point, diagnostics=(*log.diagnostics, *point.diagnostics), evidence=log)
        for point in _reduce_all(log.readings, setup)
    ]


def _optional(quantity: Quantity | None, kind: str, name: str) -> float | None:
    return None if quantity is None else positive_si(quantity, kind, name)


def _instruments(
    uncertainty: Mapping[str, Quantity] | None, **properties: tuple[Quantity | None, str]
) -> Instruments:
    """The instruments' uncertainties, with those that came with the fluid's properties."""
    instruments = Instruments.parse(dict(uncertainty or {}))
    stated = {
        name: u
        for name, (quantity, kind) in properties.items()
        if quantity is not None and (u := to_si_with_uncertainty(quantity, kind, name)[1])
    }
    return replace(instruments, absolute=(instruments.absolute or {}) | stated)


def _fluid(
    viscosity: Quantity | None,
    sweep: FilePath | None,
    curve: int | None,
    decimal: str | None,
    consistency: Quantity | None,
    flow_index: float | None,
) -> Rheology | PowerLaw | None:
    if sum(given is not None for given in (viscosity, sweep, consistency)) > 1:
        raise UsageError("Give only one of --viscosity, --sweep and --consistency.")
    if curve is not None and sweep is None:
        raise UsageError("--curve chooses among the curves of a --sweep, but none was given.")
    if (consistency is None) != (flow_index is None):
        raise UsageError("A power-law fluid needs both --consistency and --flow-index.")
    if consistency is not None and flow_index is not None:
        stated = positive_si(consistency, "consistency", "consistency")
        return PowerLaw(consistency=stated, flow_index=flow_index)
    if sweep is not None:
        return _sweep(sweep, curve, decimal)
    return None if viscosity is None else Rheology.parse(viscosity)


def _sweep(path: FilePath, curve: int | None, decimal: str | None) -> Rheology:
    """Another instrument wrote it, so the log's decimal mark counts only if its own is in doubt."""
    from rheo.analyses.shear.analysis import read_rheology

    try:
        return read_rheology(path, curve=curve)
    except DataError as error:
        if decimal is None or "--decimal" not in str(error):
            raise
    return read_rheology(path, curve=curve, decimal=decimal)


@dataclass(frozen=True, slots=True, kw_only=True)
class _Setup:
    """What the user gave; a table's row supplies the rest."""

    geometry: dict[str, Quantity]
    fluid: Rheology | PowerLaw | None
    solvent: Solvent
    temperature: float | None
    instruments: Instruments

    def check(self) -> None:
        """UsageError for impossible arguments, before any file is read."""
        if "diameter" in self.geometry:
            Pipe.parse(**self.geometry)
        for name, size in self.geometry.items():
            if to_si(size, "length", name) < 0:
                raise UsageError(f"{name} cannot be negative, but is {size}")
        _check_density(self.solvent.density)
        try:
            self.solvent.viscosity_at(self.temperature or ROOM_TEMPERATURE)
        except DataError as error:
            if self.solvent.density is None:
                raise UsageError(f"temperature: {error}") from None

    def check_against(self, log: MeasuredLog) -> None:
        known = {name for reading in log.readings for name in reading.conditions} | {*self.geometry}
        if "diameter" not in known:
            raise UsageError(
                f"{log.file} has no diameter column: give --diameter, as in '26.7 mm'."
            )
        if "length" not in known and log.readings[0].pressure_kind == "pressure_drop":
            raise UsageError(
                f"{log.file} has no length column: give the length between the taps with --length."
            )

    def pipe(self, reading: Reading) -> Pipe:
        names = ("diameter", "length", "coil_diameter")
        sizes = {name: reading.conditions[name] for name in names if name in reading.conditions}
        if "diameter" not in sizes | self.geometry:
            raise DataError("The diameter is missing.")
        return Pipe.parse(**(sizes | self.geometry))

    def reduce(self, reading: Reading, baseline: Baseline | None, of_solvent: bool) -> PipePoint:
        geometry = self.pipe(reading)
        fluid = None if of_solvent else self.fluid or _row_fluid(reading)
        solvent, doubts = self._solvent(reading, _row_fluid(reading) if of_solvent else fluid)
        reading = replace(
            reading,
            conditions={},
            diagnostics=(*reading.diagnostics, *self._overruled(reading), *doubts),
        )
        if self.temperature is not None:
            reading = replace(reading, temperature=self.temperature, temperature_u=0.0)
        if isinstance(fluid, PowerLaw):
            return reduce_power_law(reading, geometry, fluid, solvent, self.instruments)
        return reduce_reading(
            reading,
            geometry,
            solvent=solvent,
            rheology=fluid,
            baseline=baseline,
            instruments=self.instruments,
        )

    def _solvent(
        self, reading: Reading, fluid: Rheology | PowerLaw | None
    ) -> tuple[Solvent, list[str]]:
        """Water, unless its viscosity is given or a Newtonian liquid has another density."""
        density = self.solvent.density or reading.conditions.get("density")
        _check_density(density)
        solvent = replace(self.solvent, density=density)
        if not solvent.is_water or isinstance(fluid, PowerLaw):
            return solvent, []
        newtonian = float(fluid.viscosity(1.0)) if fluid and fluid.is_newtonian else None
        if density is None or _AQUEOUS[0] <= density <= _AQUEOUS[1]:
            if (newtonian or 0) < 2 * solvent.viscosity_at(ROOM_TEMPERATURE):
                return solvent, []
        elif newtonian:
            return replace(solvent, viscosity=newtonian), []
        return solvent, [
            "The solvent is taken to have water's viscosity, which sets DR"
            f"{'' if fluid else ' and Re'}. If it is another liquid, give --solvent-viscosity."
        ]

    def _overruled(self, reading: Reading) -> list[str]:
        return [
            f"The {name} given, {size}, was used in place of the table's."
            for name, size in self.geometry.items()
            if abs(reading.conditions.get(name, given := to_si(size, "length", name)) - given)
            > 0.01 * given
        ]


def _check_density(density: float | None) -> None:
    if density is not None and not _DENSITIES[0] <= density <= _DENSITIES[1]:
        raise UsageError(f"No fluid has a density of {density:g} kg/m^3. Check its unit.")


def _row_fluid(reading: Reading) -> Rheology | PowerLaw | None:
    row = reading.conditions
    if "consistency" in row or "flow_index" in row:
        if not {"consistency", "flow_index"} <= row.keys():
            raise DataError("A power-law fluid needs both a consistency and a flow index.")
        return PowerLaw(consistency=row["consistency"], flow_index=row["flow_index"])
    if "viscosity" in row:
        return Rheology.constant(positive_si(row["viscosity"], "viscosity", "The viscosity"))
    return None


def _reduce_all(readings: Sequence[Reading], setup: _Setup) -> list[PipePoint]:
    solvent_rows = _solvent_rows(readings)
    only_solvent = len(solvent_rows) == len(readings)
    if only_solvent and setup.fluid:  # with no other fluid in the table, it was given for these
        solvent_rows = set()
    baselines = _baselines([readings[row] for row in sorted(solvent_rows)], setup)
    points, failures = [], []
    for row, reading in enumerate(readings):
        try:
            baseline = baselines.get((reading.labels.get("pipe"), setup.pipe(reading)))
            point = setup.reduce(reading, None if only_solvent else baseline, row in solvent_rows)
            notes = baseline.diagnostics if baseline else ()
            if row in solvent_rows and setup.fluid:
                notes += ("This row is the solvent's, so the viscosity given was not used for it.",)
        except RheoError as error:
            failures.append(f"{reading.place}: {error}")
            point = PipePoint(start=reading.start, end=reading.end, diagnostics=(failures[-1],))
            notes = ()
        labels = dict(reading.labels)
        names = {name: str(labels.pop(name)) for name in ("test", "pipe") if name in labels}
        points.append(
            replace(
                point,
                test=names.get("test"),
                pipe=names.get("pipe"),
                labels=labels,
                diagnostics=(*point.diagnostics, *notes),
            )
        )
    if len(failures) == len(points):
        raise DataError(failures[0])
    return points


def _solvent_rows(readings: Sequence[Reading]) -> set[int]:
    return {
        row
        for row, reading in enumerate(readings)
        if is_solvent(str(reading.labels.get("fluid")).strip())
        and "consistency" not in reading.conditions
    }


def _baselines(readings: list[Reading], setup: _Setup) -> dict[object, Baseline | None]:
    runs: dict[tuple[object, Pipe], list[PipePoint]] = {}
    for reading in readings:
        try:
            point = setup.reduce(reading, None, of_solvent=True)
        except RheoError:
            continue  # reported when the row's own point is made
        runs.setdefault((reading.labels.get("pipe"), setup.pipe(reading)), []).append(point)
    return {key: measure_baseline(points, key[1]) for key, points in runs.items()}
