"""One viscosity model fitted to a flow curve, by least squares on ln(viscosity)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fits.descent import descend
from fits.viscosity.models import MODELS, UNITS, Array
from fits.viscosity.starts import limits, starting_values

NOISE_FLOOR = 2e-4
"""No rheometer repeats better than this fraction, so smaller residuals are evidence of nothing."""

_LOGARITHMIC = ("viscosity", "viscosity_zero", "consistency", "time_constant")
_MOST_EXCUSED = 0.025  # a larger scatter may be a shape that the window did not recognise
# Known errors already hold the noise. This share of the fit's own variance is kept beside them,
# for artefacts of a shape that was not foreseen; benchmarks/shear_accuracy.py checks the coverage.
_OWN_SHARE = 0.4
_VAGUE = 10.0  # a prior this wide keeps the covariance finite where the data say nothing


@dataclass(frozen=True, slots=True, kw_only=True)
class ViscosityFit:
    """A model with its parameters, and how well they are known."""

    model: str
    parameters: dict[str, float]
    covariance: Array  # in the order of the parameters
    rms: float = 0.0  # of the residuals in ln(viscosity)
    aic: float = 0.0  # Akaike's criterion, corrected for small samples
    undetermined: tuple[str, ...] = ()

    @property
    def uncertainties(self) -> dict[str, float]:
        return dict(zip(self.parameters, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    @property
    def turns_negative(self) -> bool:
        """Whether this is a Carreau-type law that falls through zero instead of levelling off."""
        values = self.parameters
        rises = values.get("viscosity_inf", 0) > values.get("viscosity_zero", math.inf)
        return rises and values.get("flow_index", 0) > 1

    def viscosity(self, rate: ArrayLike) -> Array:
        return MODELS[self.model].viscosity(rate, self.parameters)

    def relative_uncertainty(self, rate: ArrayLike) -> Array:
        """Standard uncertainty of ln(viscosity), if the model is the right one."""
        gradient = MODELS[self.model].log_gradient(rate, self.parameters)
        return np.sqrt(np.abs(np.sum(gradient @ self.covariance * gradient, axis=-1)))


@dataclass(frozen=True, slots=True, kw_only=True)
class KnownErrors:
    """What is known of the errors in ln(viscosity) along a sweep, at ascending rates."""

    rate: Array
    departure: Array  # each point's from the fluid's own curve, noise included
    root: Array  # the covariance of the departures is root @ root.T


def fit_model(
    model: str, rate: Array, viscosity: Array, errors: KnownErrors | None = None
) -> ViscosityFit | None:
    """The best fit to positive data, or None if they are too few or no fit is finite."""
    count = len(MODELS[model].parameters)
    if np.unique(rate).size < count or rate.size == count:  # the scatter needs a point to spare
        return None
    problem = LogProblem(model, rate, viscosity)
    starts = starting_values(model, rate, viscosity)
    if not starts:
        return None
    with np.errstate(all="ignore"):
        # Every basin is explored at once; lmfit then settles the deepest.
        reached, residuals = descend(
            problem.evaluate, problem.variables(np.array(starts)), problem.limits, steps=30
        )
        costs = np.nan_to_num(np.sum(residuals**2, axis=1), nan=np.inf)
        best = _minimise(problem, reached[np.argmin(costs)])
        if not all(np.isfinite(part).all() for part in problem.evaluate(best)):
            return None
        return _with_evidence(problem, best, errors)


class LogProblem:
    """Residuals in ln(viscosity), as a function of variables that are all of order one."""

    def __init__(self, model: str, rate: Array, viscosity: Array) -> None:
        self.model, self.rate, self.log_viscosity = model, rate, np.log(viscosity)
        self.names = MODELS[model].parameters
        self._is_log = np.array([name in _LOGARITHMIC for name in self.names])
        least = {"viscosity_inf": viscosity.min(), "yield_stress": (rate * viscosity).min()}
        self._scale = np.array([least.get(name, 1.0) for name in self.names])
        low, high = self.variables(np.transpose([limits(name, rate) for name in self.names]))
        self.limits = low, high

    def variables(self, values: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self._is_log, np.log(values), values / self._scale)

    def values(self, variables: Array) -> Array:
        return np.where(self._is_log, np.exp(np.minimum(variables, 200)), variables * self._scale)

    def stretch(self, values: Array) -> Array:
        """d value / d variable."""
        return np.where(self._is_log, values, self._scale)

    def evaluate(self, variables: Array) -> tuple[Array, Array]:
        """ln(model / data), and its Jacobian with a row for each variable. Takes a stack too."""
        values = self.values(variables)
        viscosity, gradient = MODELS[self.model].evaluate(self.rate, *values.T[..., None])
        viscosity = np.fmax(viscosity, 1e-100)
        jacobian = np.stack([part / viscosity for part in gradient], axis=-2)
        return np.log(viscosity) - self.log_viscosity, jacobian * self.stretch(values)[..., None]


def _minimise(problem: LogProblem, start: Array) -> Array:
    import lmfit

    parameters = lmfit.Parameters()
    for name, x, low, high in zip(problem.names, start, *problem.limits, strict=True):
        parameters.add(name, value=x, min=low, max=high)

    def evaluate(trial: lmfit.Parameters, part: int) -> Array:
        return problem.evaluate(np.array([p.value for p in trial.values()]))[part]

    result = lmfit.Minimizer(lambda p: evaluate(p, 0), parameters, nan_policy="propagate").leastsq(
        Dfun=lambda p: evaluate(p, 1), col_deriv=True, ftol=1e-5, max_nfev=100
    )
    return np.array([p.value for p in result.params.values()])


def _with_evidence(
    problem: LogProblem, variables: Array, errors: KnownErrors | None
) -> ViscosityFit:
    residuals, jacobian = problem.evaluate(variables)
    size, count = jacobian.shape
    variance = _effective_variance(residuals[np.argsort(problem.rate)], count - size)
    information = np.vstack([jacobian.T / math.sqrt(variance), np.eye(size) / _VAGUE])
    root = np.linalg.pinv(information)  # how each point's error, and each prior, moves the fit
    excused = 0.0
    if errors is not None:
        known = np.column_stack([errors.departure, errors.root])
        known = np.transpose([np.interp(problem.rate, errors.rate, column) for column in known.T])
        shifts = root[:, :count] @ known / math.sqrt(variance)
        root[:, :count] *= math.sqrt(_OWN_SHARE)
        root = np.column_stack([root, shifts])
        # A model earns no credit for following errors that are known to be there.
        excused = min(0.7 * float(np.mean(known[:, 0] ** 2)), _MOST_EXCUSED**2)
    unheld = np.linalg.norm(root, axis=1) > _VAGUE / 2  # known little better than the prior
    values = problem.values(variables)
    root *= problem.stretch(values)[:, None]
    covariance = root @ root.T
    mean_square = float(np.mean(residuals**2))
    penalty = 2 * size + 2 * size * (size + 1) / max(count - size - 1, 0.5)
    loose = unheld | (np.abs(variables - problem.limits).min(axis=0) < 1e-3)
    return ViscosityFit(
        model=problem.model,
        parameters=dict(zip(problem.names, values.tolist(), strict=True)),
        covariance=covariance,
        rms=math.sqrt(mean_square),
        aic=count * math.log(max(mean_square, NOISE_FLOOR**2) + excused) + penalty,
        undetermined=tuple(
            name
            for name, value, u, is_loose in zip(
                problem.names, values, np.sqrt(np.diag(covariance)), loose, strict=True
            )
            if is_loose or u > 0.5 * (abs(value) if name in UNITS else max(abs(value), 0.5))
        ),
    )


def _effective_variance(residuals: Array, freedom: int) -> float:
    """The residuals' variance, widened for their small number and for any runs among them."""
    variance = max(float(residuals @ residuals) / freedom, NOISE_FLOOR**2)
    # A model that misses the curve's shape leaves runs, which carry less information than noise.
    correlation = float(residuals[1:] @ residuals[:-1]) / (variance * freedom)
    runs = min(max((1 + correlation) / (1 - correlation), 1), max(freedom / 3, 1))
    return variance * runs * max(freedom, 3) / max(freedom - 2, 1)  # the variance of Student's t
