"""Rheometer exports, high-speed footage and pipe logs to Wi-Re-Cf maps.

Every public name is listed here. Each loads on first use, which keeps start-up fast.
"""

from importlib import import_module
from typing import Any

from rheo.errors import DataError, RheoError, UsageError
from rheo.version import __version__

_HOMES = {
    "calibrate": "rheo.stages.calibrate",
    "CampaignResults": "rheo.stages.results",
    "best_concentration": "rheo.stages.coil.rating",
    "coil": "rheo.stages.coil.stage",
    "fit_coil": "rheo.stages.coil.fit",
    "fit_porous": "rheo.stages.porous.fit",
    "plot_coil_drag_reduction": "rheo.plots.coil",
    "plot_coil_friction": "rheo.plots.coil",
    "plot_coil_parity": "rheo.plots.coil",
    "plot_coil_prandtl_karman": "rheo.plots.coil",
    "plot_degradation": "rheo.plots.degradation",
    "plot_plan": "rheo.plots.plan",
    "plot_porous_parity": "rheo.plots.porous",
    "plot_porous_pressure": "rheo.plots.porous",
    "degradation": "rheo.stages.degradation",
    "demo": "rheo.synthetic.demo",
    "draw_maps": "rheo.plots.maps.figure_set",
    "filament": "rheo.stages.filament.stage",
    "FilamentResult": "rheo.stages.filament.result",
    "plot_thinning": "rheo.plots.filament",
    "init": "rheo.campaign.draft",
    "inspect": "rheo.stages.inspect",
    "pipe": "rheo.stages.pipe.stage",
    "PipePoint": "rheo.physics.pipe",
    "Calibration": "rheo.physics.transducer",
    "Profile": "rheo.physics.profile",
    "plot_calibration": "rheo.plots.calibrate",
    "plot_log": "rheo.plots.pipe",
    "plot_power_laws": "rheo.plots.pipe",
    "plot_velocity_profile": "rheo.plots.profile",
    "plot_wall_units": "rheo.plots.profile",
    "plan": "rheo.stages.plan",
    "plot_friction": "rheo.plots.maps.kinds",
    "plot_friction_against_wi": "rheo.plots.maps.kinds",
    "plot_prandtl_karman": "rheo.plots.maps.kinds",
    "plot_prediction": "rheo.plots.predict",
    "plot_prediction_fit": "rheo.plots.predict",
    "plot_wi_contours": "rheo.plots.maps.kinds",
    "plot_wi_points": "rheo.plots.maps.kinds",
    "porous": "rheo.stages.porous.stage",
    "predict": "rheo.stages.predict.stage",
    "profile": "rheo.stages.profile",
    "run": "rheo.campaign.run",
    "shear": "rheo.stages.shear.stage",
    "ShearResult": "rheo.stages.shear.result",
    "plot_flow_curve": "rheo.plots.shear",
}

__all__ = ["DataError", "RheoError", "UsageError", "__version__"]


def __getattr__(name: str) -> Any:
    if name == "datasets":
        return import_module("rheo.datasets")
    if name not in _HOMES:
        raise AttributeError(f"module 'rheo' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
