r"""The SIR system that the chapters share.

.. math:: \dot S = \nu - (\mu + \beta I) S, \quad
          \dot I = (\beta S - \gamma - \mu) I, \quad
          \dot R = (1 - \rho) \gamma I - \mu R.

With :math:`\nu = \mu = \rho = 0` this is the plain model. Compartments may be people or shares
of a population, as long as :math:`\beta S` is a rate.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.special import lambertw

from epimodels import _checks
from epimodels._checks import Floats

__all__ = ["final_susceptible", "peak_active", "simulate"]


def simulate(
    t: ArrayLike,
    *,
    beta: float,
    gamma: float,
    s0: float,
    i0: float,
    removed0: float = 0.0,
    recruitment: float = 0.0,
    mortality: float = 0.0,
    fatality: float = 0.0,
) -> pd.DataFrame:
    r"""Integrate the SIR model from ``t[0]``.

    Parameters
    ----------
    t : increasing times, shape (n,)
        When to report the state. The accuracy does not depend on them.
    beta, gamma
        The transmission and removal rates, per unit of `t`.
    s0, i0, removed0
        The three compartments at ``t[0]``.
    recruitment, mortality, fatality
        The inflow :math:`\nu` of susceptibles, the natural death rate :math:`\mu`, and the share
        :math:`\rho` of removals that are deaths.

    Returns
    -------
    DataFrame
        Columns ``susceptible``, ``active`` and ``removed``, indexed by `t`.

    Examples
    --------
    >>> run = simulate(range(201), beta=0.18, gamma=0.037, s0=1, i0=0.001)
    >>> print(run["active"].idxmax(), round(run["active"].max(), 2))
    59.0 0.47
    """
    t = _checks.times("t", t)
    beta, gamma, s0, i0 = _checks.not_negative(beta=beta, gamma=gamma, s0=s0, i0=i0)
    removed0 = _checks.number("removed0", removed0, at_least=0)
    nu, mu = _checks.not_negative(recruitment=recruitment, mortality=mortality)
    rho = _checks.number("fatality", fatality, at_least=0, at_most=1)

    # Carrying ln(I / i0) keeps I accurate through troughs of any depth.
    def active(log_growth: Floats) -> Floats:
        return np.exp(np.log(i0) + log_growth) if i0 else 0 * log_growth

    def slope(_: float, state: Floats) -> list[float]:
        s, i, r = state[0], float(active(state[1])), state[2]
        return [nu - (mu + beta * i) * s, beta * s - gamma - mu, (1 - rho) * gamma * i - mu * r]

    states = np.array([[s0], [0.0], [removed0]])
    if len(t) > 1:
        floor = 1e-16 * (s0 + i0 + removed0 or 1.0)
        with np.errstate(over="ignore", invalid="ignore"):  # a rejected trial step may overflow
            solution = solve_ivp(
                slope, t[[0, -1]], states[:, 0], "LSODA", t, rtol=1e-12, atol=[floor, 1e-12, floor]
            )
        if not solution.success or not np.isfinite(solution.y).all():
            raise ValueError(
                "The SIR model could not be integrated. Check that beta * s0 and gamma are "
                "rates per unit of t."
            )
        states = solution.y
    columns = {"susceptible": states[0], "active": active(states[1]), "removed": states[2]}
    return pd.DataFrame(columns, index=pd.Index(t, name="t"))


def peak_active(*, beta: float, gamma: float, s0: float, i0: float) -> float:
    r"""The largest :math:`I` of the plain model, in closed form.

    It is :math:`I_0 + S_0 - (\gamma/\beta)(1 + \ln(\beta S_0/\gamma))`, or :math:`I_0` if
    there is no outbreak.

    Examples
    --------
    >>> round(peak_active(beta=0.18, gamma=0.037, s0=1, i0=0.001), 4)
    0.4702
    """
    beta, gamma, s0, i0 = _checks.not_negative(beta=beta, gamma=gamma, s0=s0, i0=i0)
    if i0 == 0 or beta * s0 <= gamma:
        return i0
    if gamma == 0:
        return i0 + s0
    return float(i0 + s0 - gamma / beta * (1 + np.log(beta * s0) - np.log(gamma)))


def final_susceptible(*, beta: float, gamma: float, s0: float, i0: float) -> float:
    r"""The susceptibles that the plain model leaves, from the final-size relation.

    It is the root below :math:`S_0` of
    :math:`\ln(S_0/S_\infty) = (\beta/\gamma)(S_0 + I_0 - S_\infty)`.

    Examples
    --------
    >>> round(final_susceptible(beta=0.18, gamma=0.037, s0=1, i0=0.001), 4)
    0.008
    """
    beta, gamma, s0, i0 = _checks.not_negative(beta=beta, gamma=gamma, s0=s0, i0=i0)
    if i0 == 0 or beta == 0:
        return s0
    if gamma == 0:
        return 0.0
    ratio = beta / gamma
    argument = -ratio * s0 * np.exp(-ratio * (s0 + i0))
    # Rounding can put the argument on or past the branch point, where W is -1.
    return float(-lambertw(argument).real / ratio) if argument > -1 / np.e else 1 / ratio
