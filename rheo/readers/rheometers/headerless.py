"""What the columns of a flow curve without a header must be."""

from itertools import permutations

import numpy as np

from rheo.diagnostics import Diagnostic, diagnose
from rheo.readers.tables.tabular import Floats, Table
from rheo.spelling import option


def guess_columns(table: Table) -> tuple[dict[str, str], tuple[Diagnostic, ...]]:
    """Overrides by column number, and the diagnostic that says what was assumed."""
    numeric = {str(n): c.values for n, c in enumerate(table.columns, 1) if c.numeric}
    if len(numeric) == 2:
        rate, other = numeric
        rises = _slope(numeric[rate], numeric[other]) > 0.1
        guess = {"shear_rate": f"{rate} [1/s]"}
        guess |= {"stress": f"{other} [Pa]"} if rises else {"viscosity": f"{other} [Pa*s]"}
    elif triple := _rate_stress_viscosity(numeric):
        rate, stress, viscosity = triple
        guess = {
            "shear_rate": f"{rate} [1/s]",
            "stress": f"{stress} [Pa]",
            "viscosity": f"{viscosity} [Pa*s]",
        }
    else:
        return {}, ()
    options = " ".join(option("column", f"{role}={choice}") for role, choice in guess.items())
    return guess, (diagnose("column-guessed.headerless", options=options),)


def _slope(rate: Floats, other: Floats) -> float:
    """In log-log, over the middle of the sweep: a stress rises, and a viscosity seldom does."""
    usable = (rate > 0) & (other > 0)
    order = np.argsort(rate[usable])
    x, y = np.log(rate[usable][order]), np.log(other[usable][order])
    half = len(x) // 2
    run, rise = x[half:][:half] - x[:half], y[half:][:half] - y[:half]
    return float(np.median(rise[run > 0] / run[run > 0])) if (run > 0).any() else 0.0


def _rate_stress_viscosity(columns: dict[str, Floats]) -> tuple[str, str, str] | None:
    """The three whose values multiply out. Of the two factors, the rate spans more."""
    positive = {n: np.where(v > 0, v, np.nan) for n, v in list(columns.items())[:10]}
    logs = {n: np.log(v) for n, v in positive.items() if np.isfinite(v).any()}
    for rate, stress, viscosity in permutations(logs, 3):
        misfit = np.abs(logs[rate] + logs[viscosity] - logs[stress])
        if (misfit < 0.02).mean() > 0.6 and np.nanstd(logs[rate]) > np.nanstd(logs[viscosity]):
            return rate, stress, viscosity
    return None
