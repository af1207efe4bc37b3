"""One forecast, from the counts up to its origin."""

import warnings

import numpy as np
import pandas as pd

from epimodels import _checks
from epimodels._checks import Floats
from epimodels.errors import DataError, DataWarning
from epimodels.forecast import members, rules
from epimodels.forecast.rules import LEVELS
from epimodels.quality import backlogs, doubts
from epimodels.quality.recoveries import doubt_about_active

#: The values that ``method`` can take.
METHODS = ("baseline", "trend", *members.MODELS, "ensemble")


def predict(
    cases: pd.DataFrame, population: float, method: str = "ensemble", weeks: int = 2
) -> pd.DataFrame:
    """Forecast the new confirmed cases in each of the weeks after the last row of `cases`.

    Parameters
    ----------
    cases
        At least 22 days of ``confirmed``. The adaptive and delay methods need ``active`` too.
    population
        The number of people. No quantile exceeds the number not yet confirmed.
    method
        ``"baseline"`` repeats the last week, and ``"trend"`` continues a damped growth.
        ``"logistic"``, ``"discrete"``, ``"adaptive"`` and ``"delay"`` fit a paper's model to the
        last weeks. ``"ensemble"`` blends the trend with those of the four that can run.
        All but the baseline first trim backlogs and downward corrections.
        :doc:`/book/beyond/forecasts` gives the details.
    weeks
        How many weeks ahead, from 1 to 4.

    Returns
    -------
    DataFrame
        A row a week ahead, and a column for each of `LEVELS`. ``attrs["used"]`` lists the methods
        behind it, and ``attrs["left_out"]`` gives the reason for each that could not run.

    Warns
    -----
    DataWarning
        If the ensemble has to leave a method out, or the last week's total looks like a fault of
        reporting: a pause, incomplete days, a backlog or a correction.

    Examples
    --------
    >>> import epimodels as em
    >>> known = em.load_cases("Italy").loc[:"2020-05-03"]
    >>> predict(known, em.population("Italy")).loc[1, [0.05, 0.5, 0.95]].round(-2).tolist()
    [7800.0, 10600.0, 14400.0]
    """
    _checks.choice("method", method, METHODS)
    weeks = _checks.whole("weeks", weeks, at_least=1, at_most=members.WEEKS)
    forecaster = Forecaster(cases, population)
    table = forecaster.quantiles(method).iloc[:weeks]
    if left_out := table.attrs["left_out"]:
        reasons = " ".join(dict.fromkeys(left_out.values()))
        used, lost = ", ".join(table.attrs["used"]), ", ".join(left_out)
        warnings.warn(f"The ensemble used {used}, and not {lost}. {reasons}", DataWarning, 2)
    totals = forecaster.reported["confirmed"], forecaster.mended["confirmed"]
    if doubt := doubts.about_forecast(*totals):
        warnings.warn(doubt, DataWarning, 2)
    return table


class Forecaster:
    """The forecasts from one origin: check the counts, mend them, let each member guess, combine.

    Each step is taken once, however many methods are asked for.
    """

    def __init__(self, cases: pd.DataFrame, population: float) -> None:
        self.reported = _checks.counts(cases, "forecast", min_days=rules.LEAST_DAYS)
        self.population = _checks.population(population, self.reported["confirmed"])
        # The last weeks, which are all that a member sees, need not show that recoveries were lost.
        self._distrust = doubt_about_active(cases) if "active" in cases else None
        self.mended = backlogs.mended(cases)
        self.seen = rules.signs(self.mended["confirmed"])
        self.seen_by_baseline = rules.signs(self.reported["confirmed"])
        self._guesses: dict[tuple[str, int], Floats | str] = {}

    def guess(self, method: str, days: int) -> Floats | str:
        """A model's guess from the last `days` days, or why it has none."""
        if self._distrust and method in members.READ_ACTIVE:
            return f"{self._distrust.message} The trend and the ensemble do not need it."
        if (key := (method, days)) not in self._guesses:
            try:
                self._guesses[key] = members.guess(method, self.mended, self.population, days)
            except DataError as error:
                self._guesses[key] = str(error)
        return self._guesses[key]

    def quantiles(self, method: str) -> pd.DataFrame:
        tuned = rules.tuned()
        seen = self.seen_by_baseline if method == "baseline" else self.seen
        used, left_out = [method], {}
        if method == "baseline":
            centre = np.repeat(seen.level, members.WEEKS)
        elif method in members.MODELS:
            if isinstance(guess := self.guess(method, tuned["days"][method]), str):
                raise DataError(guess)
            centre = guess
        else:
            centre = rules.trend(seen, **tuned["trend"])
        if method == "ensemble":
            guesses = {name: self.guess(name, tuned["days"][name]) for name in members.MODELS}
            left_out = {name: why for name, why in guesses.items() if isinstance(why, str)}
            used = ["trend", *(name for name in guesses if name not in left_out)]
            if ran := [guess for guess in guesses.values() if not isinstance(guess, str)]:
                centre = rules.ensemble(seen, centre, np.median(ran, axis=0), tuned["share"])
        logs = rules.spread(seen, centre, **tuned["spread"][method])
        table = pd.DataFrame(
            np.minimum(np.expm1(logs), self.population - self.reported["confirmed"].iloc[-1]),
            pd.RangeIndex(1, members.WEEKS + 1, name="weeks ahead"),
            pd.Index(LEVELS, name="level"),
        )
        table.attrs = {"used": used, "left_out": left_out}
        return table
