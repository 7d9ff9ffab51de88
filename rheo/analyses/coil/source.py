"""A coil's file as rows: a table's own, or the plateaus that the pipe stage finds in a time log."""

from collections.abc import Mapping

from rheo.analyses.pipe.analysis import read_log
from rheo.analyses.rig import Rig
from rheo.physics.solvent import Solvent
from rheo.readers.coil_table import CoilTable, blank_row, coil_columns, coil_table, may_be_log
from rheo.readers.tables.text import FilePath
from rheo.units import Quantity


def read_coil_file(
    path: FilePath,
    rig: Rig,
    manometer: Quantity | None,
    columns: Mapping[str, str] | None,
    decimal: str | None,
) -> CoilTable:
    found = coil_columns(path, columns, decimal)
    if may_be_log(found):
        solvent = Solvent(density=rig.value("density", {}))
        log = read_log(path, columns=columns, manometer=manometer, decimal=decimal, solvent=solvent)
        if log.flow is not None:
            rows = [
                blank_row()
                | plateau.conditions
                | {"plateau": plateau, "place": plateau.place, "temperature": plateau.temperature}
                for plateau in log.readings
            ]
            return CoilTable(
                rows=rows,
                has_coil_diameters=any(row["coil_diameter"] for row in rows),
                flow_kind=log.flow_kind,
                diagnostics=log.diagnostics,
            )
    return coil_table(
        found, diameter_given="diameter" in rig.given, manometer_given=manometer is not None
    )
