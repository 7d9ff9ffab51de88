"""How near ``rheo.predict`` comes for an unseen pipe and fluid, and how often its interval holds.

The campaigns are synthetic and obey the model, so this checks the code and not the physics.

    python benchmarks/predict_accuracy.py
"""

import math

import numpy as np

import rheo
from rheo.record import Json
from rheo.synthetic.demo_truth import SINGH_LOOPS, Loop, set_point, true_point

CAMPAIGNS = 200
# Standard errors of what is measured: relative, but for the bore, whose error a whole pipe shares.
BORE, FRICTION, TIME, VISCOSITY = 1e-4, 0.01, 0.03, 0.02


def campaign(rng: np.random.Generator) -> list[Json]:
    points = []
    for loop in SINGH_LOOPS:
        bore = rng.normal(loop.diameter, BORE)
        for degradation in (0, 50, 150, 400, 1000):
            for order, reynolds in enumerate((6e4, 8e4, 1e5)):
                truth = true_point(loop, set_point(loop, reynolds), degradation, order)
                assert truth.fluid and truth.relaxation_time
                thicker = rng.normal(1, VISCOSITY)
                point = {"test": degradation, "pipe": loop.name, "diameter": bore}
                points.append(
                    point
                    | {
                        "mass_flow": truth.mass_flow,
                        "Cf": truth.Cf * (bore / loop.diameter) ** 5 * rng.normal(1, FRICTION),
                        "Re": truth.Re * loop.diameter / bore / thicker,
                        "relaxation_time": truth.relaxation_time * rng.normal(1, TIME),
                        "zero_shear_viscosity": truth.fluid.viscosity_zero * thicker,
                    }
                )
    return points


def trial(seed: int) -> tuple[float, float, bool]:
    """The calibration's error in Cf, Owolabi's, and whether the interval held the truth."""
    rng = np.random.default_rng(seed)
    bore = rng.uniform(0.028, 0.05)
    time = 1.5e-3 * (bore / 0.0267) ** 1.5
    loop = Loop(name="unseen", diameter=bore, relaxation_time=time, degradation_scale=80.0)
    truth = true_point(loop, set_point(loop, rng.uniform(6e4, 1e5)), rng.uniform(0, 400), 0)
    assert truth.fluid
    fluid = truth.fluid
    case: Json = {
        "diameter": bore,
        "mass_flow": truth.mass_flow,
        "relaxation_time": truth.relaxation_time,
        "viscosity": f"cross: viscosity_zero={fluid.viscosity_zero}, exponent={fluid.exponent}, "
        f"viscosity_inf={fluid.viscosity_inf}, time_constant={fluid.time_constant}",
    }
    result = rheo.predict(**case, calibration=campaign(rng))
    low, high = result.Cf_interval
    return result.Cf / truth.Cf - 1, rheo.predict(**case).Cf / truth.Cf - 1, low < truth.Cf < high


def main() -> None:
    calibrated, owolabi, held = np.array([trial(seed) for seed in range(CAMPAIGNS)]).T
    print(f"Error of Cf over {CAMPAIGNS} synthetic campaigns")
    for name, errors in (("calibrated", calibrated), ("Owolabi", owolabi)):
        rms, worst = math.sqrt(np.mean(errors**2)), np.abs(errors).max()
        print(f"{name:<11}{100 * rms:5.1f} % rms, {100 * worst:5.1f} % at worst")
    print(f"The calibrated interval held the truth {held.sum():.0f} times")


if __name__ == "__main__":
    main()
