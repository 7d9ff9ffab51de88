"""How well the thinning fit does on synthetic diameter traces with known truth.

Run from the project's root: python -m benchmarks.thinning_accuracy [SEED]
"""

import itertools
import sys
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from fits.thinning.drops import Array, find_drops
from fits.thinning.fit import ExponentialFit, fit_thinning
from known_truth import thinning_models as models
from known_truth import thinning_traces as traces

REPEATS = 20


def cases(seed: int) -> Iterator[tuple[str, Array, Array, float | None]]:
    """The name of each trace's kind, its time and diameter, and its relaxation time if any."""
    rng = np.random.default_rng(seed)
    for model in (*models.ELASTIC, *models.INELASTIC):
        for camera in models.CAMERAS * REPEATS:
            time, diameter = model(rng)
            time, diameter = models.filmed(rng, time, diameter, camera)
            yield model.__name__, time, diameter, 1.0 if model in models.ELASTIC else None
    for kind in itertools.product(traces.STARTS, traces.CORNERS * 3, traces.ENDS, traces.NOISES):
        time, diameter, truth = traces.elastic_trace(rng, *kind)
        yield f"joined, {kind[0]}", time, diameter, truth
    for impostor, noise in itertools.product(traces.IMPOSTORS, traces.NOISES * (REPEATS // 2)):
        time, diameter = traces.impostor_trace(rng, impostor, noise)
        yield impostor, time, diameter, None


def main(seed: int) -> None:
    elastic: dict[str, list[tuple[float, float]]] = defaultdict(list)
    false: dict[str, list[bool]] = defaultdict(list)
    for name, time, diameter, truth in cases(seed):
        fits = (fit_thinning(time, diameter, drop.rows) for drop in find_drops(diameter))
        fit = next((fit for fit in fits if isinstance(fit, ExponentialFit)), None)
        if truth is None:
            false[name].append(fit is not None)
        elif fit is None:
            elastic[name].append((np.nan, np.nan))
        else:
            elastic[name].append((fit.relaxation_time / truth - 1, fit.relaxation_time_u / truth))
    elastic["all"] = list(itertools.chain(*elastic.values()))
    false["all"] = list(itertools.chain(*false.values()))

    print(f"{'elastic':30} traces missed  median    95 %   worst  in 2u")
    for name, rows in elastic.items():
        error, u = np.abs([row for row in rows if np.isfinite(row[0])]).T
        print(
            f"{name:30} {len(rows):6} {len(rows) - len(error):6} {np.median(error):7.2%} "
            f"{np.quantile(error, 0.95):7.2%} {error.max():7.2%} {np.mean(error < 2 * u):6.1%}"
        )
    print(f"\n{'not exponential':30} traces  false")
    for name, found in false.items():
        print(f"{name:30} {len(found):6} {sum(found):6}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
