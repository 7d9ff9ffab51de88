"""Does a fit depend on luck? Every curve and model against a search from many random starts.

    python benchmarks/shear_luck.py FOLDER_OF_EXPORTS [--starts N]

The search has its own formulas and optimiser, and limits at least as wide as the product's.
"""

import argparse
from contextlib import suppress
from pathlib import Path

import rheo
from known_truth.viscosity_search import rms_ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--starts", type=int, default=8)
    options = parser.parse_args()
    for title, window in (("automatic window", None), ("every positive point", "0:")):
        ratios = {}
        for path in sorted(options.folder.iterdir()):
            with suppress(rheo.DataError):  # not every export holds a flow curve
                found = rms_ratios(path, options.starts, window)
                ratios |= {(path.name, *key): ratio for key, ratio in found.items()}
        misses = {key: ratio for key, ratio in ratios.items() if ratio > 1.01}
        print(
            f"{title}: {len(ratios)} fits, {len(misses)} more than 1 % above the search, "
            f"worst {max(ratios.values()) - 1:+.2%}"
        )
        for key, ratio in misses.items():
            print(" ", *key, f"{ratio - 1:+.1%}")


if __name__ == "__main__":
    main()
