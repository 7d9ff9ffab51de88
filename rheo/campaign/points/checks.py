"""Where a table's own columns, or the size of a result, speak against the campaign file."""

from __future__ import annotations

import math
from collections.abc import Iterator

from rheo.campaign.file.schema import Campaign, is_water_density
from rheo.campaign.points.planning import PointPlan
from rheo.physics.pipe import PipePoint
from rheo.readers.steady_rows import is_solvent

_LIKELY_WI_BULK = 200.0  # milliseconds taken for seconds give about 1000


def doubts(campaign: Campaign, plan: PointPlan, point: PipePoint) -> Iterator[str]:
    yield from _other_fluid(campaign, plan)
    row = plan.reading.conditions
    density = row.get("density")
    if density and campaign.fluid.viscosity is None and not is_water_density(density):
        yield (
            f"The table gives a density of {density:g} kg/m^3, but the solvent is taken to have "
            "water's viscosity, which sets DR. Give its density and viscosity under [fluid]."
        )
    coil, stated = row.get("coil_diameter"), campaign.pipes[plan.test.pipe].geometry().coil_diameter
    if coil and not math.isclose(coil, stated or 0, rel_tol=0.01):
        yield (
            f"The table gives a coil diameter of {coil:g} m for this row, but the pipe's "
            "'coil_diameter' does not, and the drag reduction follows the pipe's."
        )
    if plan.relaxation_time and (point.Wi_bulk or 0) > _LIKELY_WI_BULK:
        yield (
            f"A relaxation time of {point.relaxation_time:g} s gives Wi_bulk = {point.Wi_bulk:.0f}"
            ", far beyond what drag-reducing solutions reach. A bare number is in seconds."
        )


def _other_fluid(campaign: Campaign, plan: PointPlan) -> Iterator[str]:
    """A table may hold rows of solvent and of solution, but a test is of one liquid."""
    test, label = plan.test, str(plan.reading.labels.get("fluid", "")).strip()
    of_solvent = is_solvent(label) or label.lower() == (campaign.fluid.solvent or "").lower()
    has_rheology = test.sweeps or test.viscosity or test.videos or test.relaxation_time
    if label and test.baseline != of_solvent and (test.baseline or has_rheology):
        taken = "counts as the baseline" if test.baseline else "was given the test's rheology"
        yield (
            f"The table calls this row's fluid '{label}', yet it {taken}. Keep the solvent's "
            "rows in a file and a test of their own, with 'baseline = true'."
        )
