"""Italy's logistic fit as the window grows."""

import pandas as pd

import epimodels as em
from booktools.explorers.parts import Axis, Explorer, Stop, day, guide, line, points

_SCALE = 240_000
_WINDOWS = range(10, 71)
_INFERRED_WINDOW = 45


def build() -> Explorer:
    wave = em.load_cases("Italy").loc["2020-02-25":"2020-05-31"]
    axis = Axis("active cases", top=1.3 * wave["active"].max())

    def stop(days: int) -> Stop:
        fit = em.logistic.fit(wave.iloc[:days], _SCALE)
        r, capacity, beta = fit.params[["r", "K", "beta"]]
        fitted, last = fit.fitted["active"], fit.fitted.index[-1]
        ahead = pd.concat([fitted.iloc[-1:], fit.predict(len(wave) - days)["active"]])
        return Stop(
            f"{days}, to {day(last)}",
            f"r = {r:.3f} per day, K = {capacity * _SCALE:,.0f} people, β = {beta:.3f} per day."
            + (f" {fit.status}" if fit.at_bound or not fit.converged else ""),
            [
                line(fitted, "fitted", "black"),
                line(ahead, "projected", "black", dash="dash"),
                guide([last, last], [0, axis.top], "end of the fit"),
            ],
        )

    return Explorer(
        slider="Days fitted",
        caption="One logistic curve, fitted to Italy's active cases from 25 February 2020. Its "
        "growth rate is r, its capacity is K, and β is r/K with K in units of 240,000 people. The "
        "slider starts at the 45 days that we inferred for the paper's fit. Drag it left: would "
        "you have foreseen the peak in March? Then drag it right, and see whether β settles.",
        alt="Italy's active cases peak in April. A logistic curve follows the days that it was "
        "fitted to and then levels off, lower for a shorter window.",
        panels=[axis],
        x_range=(wave.index[0], wave.index[-1]),
        fixed=[points(wave["active"], "reported", "active")],
        stops=[stop(days) for days in _WINDOWS],
        start=_WINDOWS.index(_INFERRED_WINDOW),
    )
