"""Many small least-squares problems improved at once, for little more than the cost of one."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def descend(
    evaluate: Callable[[Array], tuple[Array, Array]],
    starts: Array,
    limits: tuple[Array, Array],
    *,
    steps: int,
    free: NDArray[np.bool_] | bool = True,
    weight: Array | float = 1.0,
) -> tuple[Array, Array]:
    """Levenberg-Marquardt steps within limits, from each row of ``starts``.

    ``evaluate`` gives residuals [row, point] and their Jacobian [row, variable, point]. The
    variables should be of order one. Returns the variables reached and their residuals.
    """
    lower, upper = limits
    variables = np.clip(starts, lower, upper)
    residuals, jacobian = evaluate(variables)
    weight = np.broadcast_to(weight / np.max(weight), residuals.shape)
    cost = np.einsum("rp,rp->r", weight * residuals, residuals)
    damping, diagonal = np.full((len(starts), 1), 1e-2), np.arange(starts.shape[1])
    for _ in range(steps):
        downhill = -np.einsum("rvp,rp->rv", jacobian, weight * residuals)
        moving = free & np.where(downhill < 0, variables > lower, variables < upper)
        active = np.where(moving[..., None] & np.isfinite(jacobian), jacobian, 0)
        curvature = (active * weight[:, None]) @ active.transpose(0, 2, 1)
        own = curvature[:, diagonal, diagonal]
        curvature[:, diagonal, diagonal] += damping * (1e-2 + own) + 1e-12 * (1e-6 + own)
        step = np.linalg.solve(curvature, (downhill * moving)[..., None])[..., 0]
        trial = np.clip(variables + step, lower, upper)
        new_residuals, new_jacobian = evaluate(trial)
        gain = cost - np.einsum("rp,rp->r", weight * new_residuals, new_residuals)
        better = gain > 0
        variables[better], cost[better] = trial[better], (cost - gain)[better]
        residuals[better], jacobian[better] = new_residuals[better], new_jacobian[better]
        if np.all(np.abs(gain) <= 1e-6 * cost):
            break
        damping *= np.where(better, 0.15, 6)[:, None]
    return variables, residuals
