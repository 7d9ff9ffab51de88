"""A small synthetic campaign, with faults planted in it, for the report's tests."""

import numpy as np

from rheo.synthetic.footage import Scene, SyntheticFootage, Thinning
from rheo.synthetic.logs import Rig, log_csv, synthetic_log
from rheo.synthetic.sweeps import CrossFluid, sweep_csv, synthetic_sweep

AWKWARD = "=1+2 <b>$_{ 聚合物"
SCRIPT = "</script><script>document.title='ran'</script>"

_PSI = 6894.757
# Singh's water rows: the small pipe lies 0.75 % above Prandtl-Karman, the medium one 9.5 % below.
_SMALL, _MEDIUM = (1.681, 0.816 * _PSI), (2.575, 0.204 * _PSI)
_MEASURED = 'sweeps = ["sweep*.csv", "sweep*.csv"]\nvideos = "drip.cih"'


def write_campaign(folder):
    """Points 1-2 and 9-10 are baselines; 7-8 are beyond Virk's line, and their zero drifts.

    The sweeps of 3-4 disagree, and the pressure of 5-6 is still creeping.
    """
    (folder / "sweep.csv").write_text(sweep_csv(*synthetic_sweep(CrossFluid(), seed=1)), "utf-8")
    thicker = CrossFluid(viscosity_zero=1.65e-3, viscosity_inf=1.3e-3)
    (folder / "sweep-2.csv").write_text(sweep_csv(*synthetic_sweep(thicker, seed=2)), "utf-8")
    footage = SyntheticFootage(Thinning(relaxation_time=2e-3, fall_time=8e-3), Scene(), fps=6000)
    footage.write_mraw(folder / "drip.cih")
    tests = [
        ("water", "small", _SMALL, 1.0, {}, "baseline = true"),
        (AWKWARD, "small", _SMALL, 0.36, {}, _MEASURED),
        (SCRIPT, "small", _SMALL, 0.5, {}, _given("1 ms")),
        ("too good", "small", _SMALL, 0.19, {"zero_drift": 90.0}, _given("4 ms")),
        ("medium water", AWKWARD, _MEDIUM, 1.0, {}, "baseline = true"),
    ]
    lines = ["format = 1", "synthetic = true"]
    for name, bore, (flow, _) in (("small", 26.7, _SMALL), (AWKWARD, 40.9, _MEDIUM)):
        lines += [f'[pipes."{name}"]', f'diameter = "{bore} mm"', 'length = "1.75 m"']
        lines += [f"flows = [{0.8 * flow}, {flow}]", 'entry_length = "2 m"']
    for number, (name, pipe, (flow, drop), share, faults, more) in enumerate(tests):
        set_points = [(0.8 * flow, share * drop * 0.8**1.79), (flow, share * drop)]
        log = synthetic_log(set_points, rig=Rig(**faults), seed=number)
        if name == SCRIPT:
            for start, end in log.set_point_times:
                held = (start <= log.time) & (log.time < end)
                log.pressure_drop[held] *= np.linspace(0.95, 1.05, held.sum())
        (folder / f"{number}.csv").write_text(log_csv(log), "utf-8")
        lines += [
            "[[tests]]",
            f'name = "{name}"',
            f'pipe = "{pipe}"',
            f'log = "{number}.csv"',
            more,
        ]
    (folder / "campaign.toml").write_text("\n".join(lines), "utf-8")
    return folder / "campaign.toml"


def _given(relaxation_time):
    return f'viscosity = "1.17 mPa*s"\nrelaxation_time = "{relaxation_time}"'
