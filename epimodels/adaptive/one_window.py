"""The paper's Algorithm 1, step by step, on a single window."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import solve_banded

from epimodels import _checks
from epimodels._checks import Floats
from epimodels.quality import frames

TOLERANCE = 1e-8
MAX_ITERATIONS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Window:
    """The result of `solve_window`.

    Attributes
    ----------
    beta_n, gamma : float
        The transmission rate times the population, and the removal rate, per day.
    curves : DataFrame
        ``confirmed`` and ``active`` at every node, indexed by days since the window began.
    psi : float
        The sum of squares (15), in people squared.
    iterations : int
        How often the rates were updated.
    converged : bool
        Whether the stopping tests were met. If not, the other values mean nothing.
    """

    beta_n: float
    gamma: float
    curves: pd.DataFrame
    psi: float
    iterations: int
    converged: bool


def solve_window(
    cases: pd.DataFrame, population: float, *, steps_per_day: int = 40, weight: float | None = None
) -> Window:
    r"""Find one pair of rates, and the curves that go with them, for all the days of `cases`.

    This is Algorithm 1 as the paper lays it out. `fit` reaches the same rates faster.

    Parameters
    ----------
    cases
        At least two days of ``confirmed`` and ``active``.
    population
        :math:`N`, so that :math:`S = N -` ``confirmed``.
    steps_per_day
        :math:`1/\tau`.
    weight
        The pull :math:`\mu` of each inner day's active count, by default :math:`\tau`. With 0
        only the first and last days count, which is the two-point problem (10)–(13).

    Examples
    --------
    >>> import epimodels as em
    >>> week = em.load_cases("Italy").loc["2020-03-26":"2020-04-01"]
    >>> found = solve_window(week, em.population("Italy"))
    >>> print(f"{found.beta_n:.4f} {found.gamma:.4f}", found.converged)
    0.0694 0.0271 True
    """
    counts, people = checked_counts(cases, population, min_days=2)
    steps = checked_steps(steps_per_day)
    tau = 1 / steps
    mu = tau if weight is None else _checks.number("weight", weight, at_least=0)
    days = np.arange(len(counts))
    t = np.arange(days[-1] * steps + 1) / steps
    # N - S stands in for S, whose changes are too small beside N for a relative stopping test.
    data = np.array([np.interp(t, days, counts[name]) for name in counts])
    pull = np.zeros_like(data)
    pull[1, ::steps] = mu
    matrices = [_second_difference(row) for row in pull]

    def flows(curves: Floats) -> tuple[Floats, Floats]:
        """Infections and removals in each step, at unit rates."""
        confirmed, active = (curves[:, 1:] + curves[:, :-1]) / 2
        return tau * (1 - confirmed / people) * active, tau * active

    def changes(curves: Floats, rates: Floats) -> Floats:
        infections, removals = flows(curves)
        return np.array([rates[0] * infections, rates[0] * infections - rates[1] * removals])

    def settle(curves: Floats, rates: Floats) -> tuple[Floats, bool]:
        """The inner loop: solve (16) and (17) until the curves stop moving."""
        for _ in range(MAX_ITERATIONS):
            sides = data.copy()
            sides[:, 1:-1] = np.diff(changes(curves, rates)) - (pull * data)[:, 1:-1]
            pairs = zip(matrices, sides, strict=True)
            solved = np.array([solve_banded((1, 1), *pair, check_finite=False) for pair in pairs])
            moved, curves = np.linalg.norm(solved - curves, axis=1), solved
            if (moved < TOLERANCE * np.linalg.norm(curves, axis=1)).all():
                return curves, True
        return curves, False

    with np.errstate(all="ignore"):  # a diverging iteration overflows, and is reported as such
        curves, rates = data, _best_rates(*flows(data), *np.diff(data))
        iterations, settled, converged = 0, True, False
        while settled and not converged and iterations < MAX_ITERATIONS:
            curves, settled = settle(curves, rates)
            before, rates = rates, _best_rates(*flows(curves), *np.diff(curves))
            converged = settled and bool((abs(rates - before) < TOLERANCE).all())
            iterations += 1
        psi = ((np.diff(curves) - changes(curves, rates)) ** 2).sum()
        psi += (pull * (curves - data) ** 2).sum()
    return Window(
        beta_n=float(rates[0]),
        gamma=float(rates[1]),
        curves=pd.DataFrame(curves.T, pd.Index(t, name="t"), counts.columns),
        psi=float(psi),
        iterations=iterations,
        converged=converged,
    )


def checked_steps(steps_per_day: int) -> int:
    return _checks.whole("steps_per_day", steps_per_day, at_least=1, at_most=1000)


def checked_counts(
    cases: pd.DataFrame, population: float, *, min_days: int
) -> tuple[pd.DataFrame, float]:
    """The counts and the population, if they can be the compartments of an SIR model."""
    counts = frames.counts(cases, "adaptive", min_days=min_days)
    people = frames.population(population, counts["confirmed"])
    frames.first_case(counts["active"])  # refuses a period with none
    return counts, people


def _second_difference(pull: Floats) -> Floats:
    """The left side of (16) or (17) in banded form. The end rows hold (6) and (7)."""
    bands = np.array([np.ones_like(pull), -2 - pull, np.ones_like(pull)])
    bands[1, [0, -1]] = 1
    bands[0, 1] = bands[2, -2] = 0
    return bands


def _best_rates(infections: Floats, removals: Floats, confirmed: Floats, active: Floats) -> Floats:
    """Equation (13), given each step's flows at unit rates and its change in the two curves."""
    a10, a01 = -2 * infections @ (active + confirmed), 2 * removals @ active
    a20, a11, a02 = 2 * infections @ infections, -2 * infections @ removals, removals @ removals
    numerators = np.array([a01 * a11 - 2 * a02 * a10, a10 * a11 - 2 * a01 * a20])
    return numerators / (4 * a02 * a20 - a11**2)
