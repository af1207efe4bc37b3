"""The direct problem: run the SIR model with rates that change from day to day."""

import math

import numpy as np
import pandas as pd

from epimodels import _checks
from epimodels.adaptive.one_window import checked_steps
from epimodels.errors import DataError


def simulate(
    rates: pd.DataFrame,
    population: float,
    *,
    confirmed: float,
    active: float,
    steps_per_day: int = 100,
) -> pd.DataFrame:
    r"""Integrate (1)–(3) by Heun's method, a Runge–Kutta method of second order.

    Parameters
    ----------
    rates
        ``beta_n`` and ``gamma``, per day, indexed by consecutive dates. As in (8), a row holds
        for the 24 hours that end on its date. Negative rates are used as they stand.
    population
        :math:`N`, so that :math:`S = N -` ``confirmed``.
    confirmed, active
        The counts on the day before the first row.
    steps_per_day
        :math:`1/\tau`.

    Returns
    -------
    DataFrame
        ``confirmed`` and ``active`` on the starting day and on each date of `rates`.

    Examples
    --------
    >>> rates = pd.DataFrame({"beta_n": 0.3, "gamma": 0.1}, pd.date_range("2020-03-02", periods=10))
    >>> print(simulate(rates, 1e9, confirmed=100, active=100)["active"].iloc[-1].round())
    739.0
    """
    people = _checks.number("population", population, above=0)
    c = _checks.number("confirmed", confirmed, at_least=0, at_most=people)
    i = _checks.number("active", active, at_least=0, at_most=people)
    steps = checked_steps(steps_per_day)
    dates = _dates_from_the_eve(rates)
    per_step = _checks.as_numbers(rates[["beta_n", "gamma"]]) / steps
    states = [(c, i)]
    for day, (beta, gamma) in enumerate(per_step.to_numpy().tolist(), start=1):
        if not abs(beta) + abs(gamma) < 1:  # also catches NaN
            raise DataError(
                f"The rates of {dates[day]:%Y-%m-%d} are missing, or too large for {steps} steps a "
                "day. Choose a period without that day, or raise steps_per_day."
            )
        for _ in range(steps):
            infected = beta * (1 - c / people) * i
            trial = i + infected - gamma * i
            infected = (infected + beta * (1 - (c + infected) / people) * trial) / 2
            c, i = c + infected, i + infected - gamma * (i + trial) / 2
        if not math.isfinite(c + i):
            raise DataError(
                f"The model overflows on {dates[day]:%Y-%m-%d}. Check for negative rates before it."
            )
        states.append((c, i))
    return pd.DataFrame(states, dates, ["confirmed", "active"])


def _dates_from_the_eve(rates: pd.DataFrame) -> pd.DatetimeIndex:
    if (
        isinstance(rates, pd.DataFrame)
        and isinstance(rates.index, pd.DatetimeIndex)
        and {"beta_n", "gamma"} <= set(rates.columns)
        and len(rates)
        and not rates.index.hasnans
    ):
        dates = pd.date_range(end=rates.index[-1], periods=len(rates) + 1, name="date")
        if np.all(dates[1:] == rates.index):
            return dates
    raise DataError(
        "rates must be a DataFrame with the columns 'beta_n' and 'gamma' and one row a day, "
        "oldest first, like the params of a fit."
    )
