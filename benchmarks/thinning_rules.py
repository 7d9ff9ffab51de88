"""Removes each rule of the thinning fit in turn, and fails unless that makes some fault commoner.

Run from the project's root: python -m benchmarks.thinning_rules [SEED [LIQUIDS]]

The traces are synthetic, and those of RHEO_CORPUS with frames skipped, which should give the value
of the whole trace. Some rules guard against one trace in a thousand, so a small run may fail them.
"""

import math
import os
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import rheo
from fits.thinning import bins, corners, doubts, fit, regime, uncertainty, windows
from fits.thinning.doubts import Doubt
from known_truth.thinning_trials import Outcome, Trial, balanced, drawn, judge

OWNERS = (bins, corners, doubts, fit, regime, uncertainty, windows, corners.Chords, windows.Windows)


def without(doubt: Doubt, find: Callable[..., Doubt]) -> tuple[str, object]:
    return find.__name__, lambda *arguments: find(*arguments) & ~doubt


# What to put in place of a name so that its rule has no effect.
OF_WINDOWS: dict[str, tuple[str, object]] = {
    "scatter over a whole swing": ("SWING", 0),
    "correlated scatter": ("_MOST_CORRELATION", 0),
    "a least scatter": ("_LEAST_SCATTER", 1e-6),
    "unseen scatter": ("_UNSEEN_SCATTER", 0),
    "whole pixels": ("pixel_step", lambda _: 0.0),
}
RULES: dict[str, tuple[str, object]] = {
    "a margin for noise": ("SIGMAS", 0),
    "a shortest window": ("SHORTEST", 0.01),
    "a loosest window": ("_LOOSEST", 1e3),
    "a cost on late windows": ("_LATE", 0),
    "a cost on flattening": ("flattening", property(lambda found: 0 * found.bend)),
    "mild corners": ("MILD", corners.SHARP),
    "linear thinning refused": ("LINEAR", math.inf),
    "bent thinning refused": ("STRAIGHT", 1e3),
    "uneven thinning refused": ("EVEN", 1e3),
    "care on a wide neck": ("STOUT", 0),
    "care where the trace ends": without(Doubt.SLOWING, doubts.doubts_after_corner),
    "care without a corner": without(Doubt.PASSING, doubts.doubts_without_corner),
    "care if it slows later": ("if_slower_later", lambda *_: Doubt.NONE),
    "regimes with no corner": ("_long_and_straight", lambda _, found, __: found.span < 0),
    "the whole of a short trace": ("_WHOLE", math.inf),
    "corners with no regime": ("corner_alone", lambda *_: None),
    "no corner on a floor": ("_ON_A_FLOOR", -math.inf),
    "u for the bend": ("gap_u", lambda *_: 0.0),
    "u for rival windows": ("_rival", lambda *_: 0.0),
    "u for a floor": ("floor_u", lambda *_: 0.0),
    "a top at the corner": ("_AT_THE_CORNER", -math.inf),
    "u for such a top": ("_steady_bend", lambda *_: 0.0),
    **OF_WINDOWS,
}
FAULTS: dict[str, Callable[[Outcome], object]] = {
    "silent": lambda o: o.silently_wrong,
    "off 5 %": lambda o: abs(o.error) > 0.05,
    "outside 2u": lambda o: np.isfinite(o.error) and not o.covered,
    "no value": lambda o: o.trial.truth and np.isnan(o.value),
    "no onset": lambda o: o.trial.truth and np.isnan(o.value) and not o.onset,
    "warned": lambda o: o.warned and abs(o.error) < 0.02,
    "invented": lambda o: not o.trial.truth and np.isfinite(o.value),
    "false onset": lambda o: not o.trial.truth and o.onset,
}


def real(corpus: Path) -> Iterator[Trial]:
    for path in sorted(corpus.glob("filament/traces/*.csv")):
        whole = rheo.filament(path)
        for step in range(1, min(whole.drops[0].points // 6, 5) + 1):
            for start in range(step):
                time, diameter = whole.time[start::step], whole.diameter[start::step]
                yield Trial(path.name, "skipped frames", time, diameter, whole.relaxation_time)


def outcomes(trial: Trial) -> Iterator[tuple[str, Outcome]]:
    # The windows take most of the time, and most rules leave them as they are.
    same_windows = partial(remembered, [])
    with patch.object(fit, "all_windows", same_windows):
        yield "none", judge(trial)
    for rule, (name, value) in RULES.items():
        with ExitStack() as patches:
            for owner in (bins, windows) if rule in OF_WINDOWS else OWNERS:
                if hasattr(owner, name):
                    patches.enter_context(patch.object(owner, name, value))
            if rule not in OF_WINDOWS:
                patches.enter_context(patch.object(fit, "all_windows", same_windows))
            yield rule, judge(trial)


def remembered(
    kept: list[windows.Windows], trace: bins.Bins, shared: np.ndarray
) -> windows.Windows:
    if not kept:
        kept.append(windows.all_windows(trace, shared))
    return replace(kept[0])


def main(seed: int = 100, liquids: int = 30) -> None:
    trials = [*balanced(seed, liquids), *drawn(seed, max(liquids // 2, 1))]
    if corpus := os.environ.get("RHEO_CORPUS"):
        trials += real(Path(corpus))
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for trial in trials:
        for rule, outcome in outcomes(trial):
            counts[rule].update(fault for fault, has in FAULTS.items() if has(outcome))
    print(f"{len(trials)} traces\n{'removed':28}", *(f"{fault:>11}" for fault in FAULTS))
    for rule, count in counts.items():
        print(f"{rule:28}", *(f"{count[fault]:11}" for fault in FAULTS))
    if idle := [rule for rule in RULES if not counts[rule] - counts["none"]]:
        sys.exit(f"No trace needs: {', '.join(idle)}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
