"""Least squares within bounds, for small problems whose residuals cost microseconds.

A step of SciPy's ``least_squares`` costs several times as much as the model and its derivatives,
and its iterates only creep towards the bounds on which these fits end.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from epimodels._checks import Floats

# A model returns its residuals, and a function that computes their derivatives if asked.
Model = Callable[[Floats], tuple[Floats, Callable[[], Floats]]]

_MAX_STEPS = 2000
_SMALL_GAIN = 1e-9  # as a share of the sum of squares


class Minimum(NamedTuple):
    x: Floats
    squares: float
    converged: bool


def descend(model: Model, x: Floats, lower: Floats, upper: Floats) -> Minimum:
    """Levenberg–Marquardt from `x`. It takes only steps that lower the sum of squares."""
    x = np.clip(x, lower, upper)
    residuals, derivatives = model(x)
    squares, damping, stalls = float(residuals @ residuals), 1e-6, 0
    scale = np.full(len(x), 1e-6)
    for _ in range(_MAX_STEPS):
        jacobian = derivatives()
        scale = np.maximum(scale, np.sqrt(np.einsum("kj,kj->j", jacobian, jacobian)))
        jacobian = jacobian / scale
        normal, slope = jacobian.T @ jacobian, jacobian.T @ residuals
        below, above = (lower - x) * scale, (upper - x) * scale
        while True:
            step, solve = _bounded_step(normal, slope, damping, below, above)
            trial = np.clip(x + step / scale, lower, upper)
            tried, derivatives = model(trial)
            if tried @ tried > squares + 0.5 * (2 * slope + normal @ step) @ step:
                # The valley curves: step back to its floor with the same derivatives.
                bend = tried - residuals - jacobian @ step
                trial = np.clip(trial + solve(jacobian.T @ bend) / scale, lower, upper)
                tried, derivatives = model(trial)
            if (gain := squares - tried @ tried) > 0:
                break
            damping *= 6
            if damping > 1e4:
                return Minimum(x, squares, True)
        x, residuals, squares = trial, tried, float(tried @ tried)
        damping = max(damping / 5, 1e-15)
        stalls = stalls + 1 if gain < _SMALL_GAIN * squares + 1e-14 else 0
        if stalls == 3:
            return Minimum(x, squares, True)
    return Minimum(x, squares, False)


def _bounded_step(
    normal: Floats, slope: Floats, damping: float, below: Floats, above: Floats
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """The damped step, stopping each unknown at the bound it meets, and a solver for the rest."""
    damped = normal + damping * np.eye(len(slope))
    free = np.where(slope > 0, below < 0, above > 0)

    def solve(gradient: Floats) -> Floats:
        system = np.where(free & free[:, None], damped, np.eye(len(free)))
        _, solution, failed = dposv(system, -gradient * free)
        return 0 * gradient if failed else solution

    step = np.zeros(len(slope))
    while True:
        move = solve(slope + damped @ step)
        room = np.where(move < 0, below, above) - step
        blocked = free & (np.abs(move) > np.abs(room))
        if not blocked.any():
            return step + move, solve
        reach = np.divide(room, move, out=np.full(len(step), np.inf), where=blocked)
        step += reach.min() * move
        free &= reach > reach.min()
