"""The two methods with changing rates, beside other ways to get them."""

import warnings
from collections.abc import Callable
from unittest import mock

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import epimodels as em
from benchmarks.measure import compare, measure
from epimodels import _search
from epimodels._checks import Floats
from epimodels._search import Minimum, Model
from epimodels.discrete.model import run

_REGIONS = ["World", "Brazil", "Argentina", "Colombia", "Dominican Republic", "Honduras"]


def _later(region: str) -> pd.DataFrame:
    return em.load_cases(region, "jhu-2021-03").loc["2020-06-01":"2021-03-11"]


def covsirphy() -> None:
    import covsirphy as cs

    cases, people = _later("Brazil"), em.population("Brazil")
    columns = [people - cases["confirmed"], cases["active"], cases["deaths"], cases["recovered"]]
    table = pd.concat(columns, axis=1, keys=["Susceptible", "Infected", "Fatal", "Recovered"])

    def theirs() -> pd.Series:
        cs.config.logger(level=0)
        with warnings.catch_warnings(action="ignore"):
            dynamics = cs.Dynamics.from_data(cs.SIRModel, table.rename_axis("Date"), tau=1440)
            dynamics.segment(display=False)
            dynamics.estimate(n_jobs=1)
            return dynamics.simulate()["Infected"].astype(float)

    def ours() -> pd.Series:
        fit = em.adaptive.fit(cases, people)
        return fit.replay(cases.index[0], centred=True)["active"]

    runs = {
        "`adaptive.fit` and a centred replay": measure(ours),
        "CovsirPhy: segment, estimate, simulate": measure(theirs, memory=False),
    }
    compare(
        "Changing rates for Brazil, 2020-06-01 to 2021-03-11",
        runs,
        lambda active: (
            f"replay misses active cases by {(active / cases['active'] - 1).abs().mean():.1%}"
        ),
    )


def adaptive() -> None:
    series = [(_later(r), em.population(r), window) for r in _REGIONS for window in (7, 10, 14)]

    def together() -> Floats:
        return np.vstack([em.adaptive.fit(*each).params[["beta_n", "gamma"]] for each in series])

    def one_by_one() -> Floats:
        windows = (
            em.adaptive.solve_window(cases.iloc[end - window : end], people)
            for cases, people, window in series
            for end in range(window, len(cases) + 1)
        )
        return np.array([(window.beta_n, window.gamma) for window in windows])

    with warnings.catch_warnings(action="ignore", category=em.DataWarning):
        ours, plain = measure(together), measure(one_by_one, memory=False)
    compare(
        f"All 18 adaptive series, {len(ours.result):,} windows",
        {"`adaptive.fit`": ours, "`solve_window`, a window at a time": plain},
        lambda rates: f"rates within {np.abs(rates - plain.result).max():.0e} of Algorithm 1",
    )


def _scipys_descent(model: Model, x: Floats, lower: Floats, upper: Floats) -> Minimum:
    derivatives: list[Callable[[], Floats]] = []

    def residuals(x: Floats) -> Floats:
        misses, slopes = model(x)
        derivatives[:] = [slopes]
        return misses

    start, limits = np.clip(x, lower, upper), (lower, upper)
    found = least_squares(residuals, start, lambda _: derivatives[0](), limits, x_scale="jac")
    return Minimum(found.x, 2 * found.cost, np.zeros(len(x), bool))


def discrete() -> None:
    cases, people = em.load_cases("Brazil").loc["2020-02-26":].iloc[:146], 210e6
    breaks = [28, 42, 56, 70, 84, 98, 112, 126]
    counts, lengths = cases["confirmed"].to_numpy(), np.diff([0, *breaks, 145])
    start = em.discrete.fit(cases, people, breaks).params

    def misses(x: Floats) -> Floats:
        alphas, gammas = x[:-2].reshape(2, -1).repeat(lengths, axis=1)
        return x[-1] + run(people - x[-2], x[-2], alphas, gammas, people, 2)[2] - counts

    def theirs() -> float:
        bounds = [0.1] * 9 + [0] * 11, [1] * 9 + [2] * 9 + [people] * 2
        guess = np.r_[start["alpha"], start["gamma"], 1, 1]
        found = least_squares(misses, guess, bounds=bounds, x_scale="jac")
        return float(np.log10(np.mean(found.fun**2)) / 2)

    def ours() -> float:
        return em.discrete.fit(cases, people, breaks, "joint").error

    with mock.patch.object(_search, "descend", _scipys_descent):
        swapped = measure(ours)
    runs = {
        "`discrete.fit`": measure(ours),
        "the same, descending by SciPy's `least_squares` with our exact derivatives": swapped,
        "SciPy `least_squares`, finite differences": measure(theirs),
    }
    compare("Brazil's joint discrete fit", runs, lambda error: f"e = {error:.4f}")
