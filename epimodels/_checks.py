"""Validation of arguments, shared so that every method refuses bad input in the same words."""

import math
import warnings
from collections.abc import Collection
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from epimodels.errors import DataError, DataWarning
from epimodels.quality.recoveries import doubt_about_recoveries

Floats = NDArray[np.float64]

COUNTS = ("confirmed", "recovered", "deaths", "active")

# The columns that each method reads.
NEEDS = {
    "logistic": ("active",),
    "discrete": ("confirmed",),
    "adaptive": ("confirmed", "active"),
    "delay": ("confirmed", "active"),
    "forecast": ("confirmed",),
    "renewal": ("confirmed",),
}


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return `value` as a finite float within the given limits."""
    is_real = isinstance(value, Real) and not isinstance(value, bool)
    result = float(value) if is_real else math.nan
    if (
        math.isfinite(result)
        and (above is None or result > above)
        and (at_least is None or result >= at_least)
        and (at_most is None or result <= at_most)
    ):
        return result
    limits = {"above": above, "at least": at_least, "at most": at_most}
    allowed = " and ".join(f"{word} {x:g}" for word, x in limits.items() if x is not None)
    shown = f"{result:g}" if is_real else repr(value)
    raise ValueError(f"{name} must be a finite number{allowed and ', '}{allowed}; got {shown}.")


def positive(**values: Any) -> list[float]:
    """Return the `values`, in the order given, as finite floats above 0."""
    return [number(name, value, above=0) for name, value in values.items()]


def not_negative(**values: Any) -> list[float]:
    """Return the `values`, in the order given, as finite floats of 0 or more."""
    return [number(name, value, at_least=0) for name, value in values.items()]


def whole(name: str, value: Any, *, at_least: int = 0, at_most: int | None = None) -> int:
    """Return `value` as an int within the given limits."""
    result = number(name, value, at_least=at_least, at_most=at_most)
    if not result.is_integer():
        raise ValueError(f"{name} must be a whole number; got {result:g}.")
    return int(result)


def choice(name: str, value: Any, allowed: Collection[Any]) -> None:
    """Refuse a `value` that is not one of those `allowed`."""
    if value not in list(allowed):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}.")


def date(name: str, value: object) -> pd.Timestamp:
    """Return `value` as a date. A number is refused: pandas would take it for nanoseconds."""
    try:
        result = pd.NaT if isinstance(value, Real | np.number) else pd.Timestamp(value)
    except (TypeError, ValueError):
        result = pd.NaT
    if result is pd.NaT:
        raise ValueError(f"{name} must be a date, such as '2020-03-22'; got {value!r}.")
    return result


def position(name: str, value: object, dates: pd.DatetimeIndex) -> int:
    """Return where the day `value` stands among the consecutive `dates`."""
    day = date(name, value).date()
    if not 0 <= (row := (day - dates[0].date()).days) < len(dates):
        raise DataError(
            f"{name} is {day}, outside the data. It must be a date from {dates[0]:%Y-%m-%d} to "
            f"{dates[-1]:%Y-%m-%d}."
        )
    return row


def times(name: str, value: ArrayLike) -> Floats:
    """Return `value` as a non-empty, finite, strictly increasing vector."""
    rule = f"{name} must be a non-empty list of finite numbers, each larger than the last"
    try:
        given = np.asarray(value)
        result = given.astype(float)
    except (TypeError, ValueError):
        raise ValueError(f"{rule}; got a {type(value).__name__} of something else.") from None
    if given.dtype.kind in "mM":
        raise ValueError(f"{rule}; got dates. Count days instead: (dates - dates[0]).days.")
    if result.ndim != 1 or not result.size or not np.isfinite(result).all():
        raise ValueError(f"{rule}, such as np.arange(100).")
    if (out_of_order := np.flatnonzero(np.diff(result) <= 0)).size:
        k = out_of_order[0]
        raise ValueError(f"{rule}; got {result[k]:g} and then {result[k + 1]:g}.")
    return result


def dated_frame(cases: Any) -> None:
    """Refuse `cases` unless it has a date for each row and a name of its own for each column."""
    if not isinstance(cases, pd.DataFrame) or not isinstance(cases.index, pd.DatetimeIndex):
        raise DataError(
            "cases must be a DataFrame indexed by date, as load_cases and read_cases return; "
            f"got a {type(cases).__name__} that is not. If the dates are a column, use "
            "cases.set_index(pd.to_datetime(cases['date']))."
        )
    if cases.index.hasnans:
        raise DataError("cases has a row without a date. Drop it, or give it its date.")
    if cases.columns.has_duplicates:
        raise DataError("cases has two columns of one name. Drop or rename one of them.")


def counts(cases: Any, method: str, *, min_days: int) -> pd.DataFrame:
    """Return a float copy of the columns that `method` reads: daily, finite and not negative.

    Warns if the method reads `active` and the recoveries show that it cannot be trusted.
    """
    dated_frame(cases)
    _require_columns(cases, method)
    if len(cases) < min_days:
        raise DataError(
            f"cases holds {len(cases)} days and the {method} method needs at least {min_days} "
            "here. Choose a longer period, within the dates that the data cover."
        )
    daily(cases.index)
    read = pd.DataFrame({name: usable(f"cases[{name!r}]", cases[name]) for name in NEEDS[method]})
    if {"confirmed", "active"} <= set(read):
        _require_active_within_confirmed(read)
    # Warn only if hardly any case closes. A shorter stay is left to the result's doubts.
    if "active" in read and (doubt := doubt_about_recoveries(cases, longest=1000)):
        others = ", ".join(name for name, needed in NEEDS.items() if "active" not in needed)
        message = f"{doubt.message} The {method} method reads it; these do not: {others}."
        warnings.warn(message, DataWarning, stacklevel=3)
    return read


def population(value: Any, confirmed: pd.Series) -> float:
    """Return `value` as a number of people that exceeds every count."""
    people = number("population", value, above=0, at_most=1e15)
    if confirmed.max() >= people:
        raise DataError(
            f"The population, {people:,.12g}, must exceed the {confirmed.max():,.12g} confirmed "
            "cases. Give it in people, such as em.population('Brazil'), not in thousands."
        )
    return people


def first_case(series: pd.Series) -> pd.Timestamp:
    """Return the first date on which a column of `counts` is above 0, or refuse the column."""
    if not series.any():
        raise DataError(
            f"cases[{series.name!r}] is 0 throughout. Choose a period with {series.name} cases."
        )
    return series.gt(0).idxmax()


def usable(name: str, series: pd.Series) -> pd.Series:
    """Return a float copy of `series`, whose values must be finite and not negative."""
    values = pd.to_numeric(series, errors="coerce").astype(float)
    if (faulty := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        label = series.index[faulty[0]]
        place = f"on {label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"at {label}"
        raise DataError(
            f"{name} must hold finite counts of 0 or more, but is {series.iloc[faulty[0]]} "
            f"{place}. Mend that value, or choose a period without it."
        )
    return values


def _require_active_within_confirmed(read: pd.DataFrame) -> None:
    # Simulated counts may cross by a rounding error.
    if (excess := read["active"] > read["confirmed"] * (1 + 1e-8)).any():
        raise DataError(
            f"cases has more active than confirmed cases on {excess.idxmax():%Y-%m-%d}. "
            "Check that 'confirmed' is the running total, not the new cases of each day."
        )


def _require_columns(cases: pd.DataFrame, method: str) -> None:
    missing = [column for column in NEEDS[method] if column not in cases]
    if not missing:
        return
    others = [name for name, needed in NEEDS.items() if set(needed) <= set(cases.columns)]
    why = " Active cases are known only where recoveries are reported, and deaths too."
    why *= "active" in missing
    cure = (
        f"These methods work with the columns you have: {', '.join(others)}."
        if others
        else "No method works without 'confirmed' or 'active'."
    )
    raise DataError(
        f"cases has no column {' or '.join(map(repr, missing))}, which the {method} method "
        f"needs.{why} {cure}"
    )


def daily(dates: pd.DatetimeIndex) -> None:
    """Refuse `dates` that are not consecutive days."""
    steps = np.diff(dates.tz_localize(None).to_numpy())
    if (breaks := np.flatnonzero(steps != np.timedelta64(1, "D"))).size:
        before, after = dates[breaks[0]], dates[breaks[0] + 1]
        raise DataError(
            f"cases must have one row a day, oldest first, but {before:%Y-%m-%d} is followed by "
            f"{after:%Y-%m-%d}. Sort the rows and fill the gaps, or let read_cases do it."
        )
