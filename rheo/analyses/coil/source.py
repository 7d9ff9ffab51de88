"""A coil's file as rows: a table's own, or the plateaus of a time log."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from rheo.analyses.coil.readings import PlateauRow
from rheo.errors import UsageError
from rheo.logs.measuring import read_log
from rheo.physics.manometer import gauge_density
from rheo.readers.coil_table import CoilRow, CoilTable, coil_columns, coil_table, may_be_log
from rheo.readers.tables.text import FilePath
from rheo.resolver import Resolver


def read_coil_file(
    path: FilePath,
    resolver: Resolver,
    columns: Mapping[str, str] | None,
    decimal: str | None,
) -> CoilTable:
    found = coil_columns(path, columns, decimal)
    if may_be_log(found):
        log = read_log(path, columns=columns, decimal=decimal, resolver=resolver)
        if log.flow is not None:
            rows: list[CoilRow] = [
                PlateauRow(
                    place=plateau.place,
                    conditions={**plateau.conditions, "temperature": plateau.temperature},
                    plateau=plateau,
                )
                for plateau in log.readings
            ]
            return CoilTable(
                rows=rows,
                has_coil_diameters=any(row.conditions.get("coil_diameter") for row in rows),
                flow_kind=log.flow_kind,
                diagnostics=log.diagnostics,
            )
    table = coil_table(
        found,
        diameter_given="diameter" in resolver.given,
        manometer_given="manometer_density" in resolver.given,
    )
    return replace(table, rows=list(map(_with_gauge_density, table.rows)))


def _with_gauge_density(row: CoilRow) -> CoilRow:
    """From the liquid's name. An unknown one is refused only where it is needed."""
    with suppress(UsageError):
        if row.manometer_fluid:
            density = gauge_density(row.manometer_fluid)
            return replace(row, conditions={**row.conditions, "manometer_density": density})
    return row
