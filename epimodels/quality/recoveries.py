"""Whether the recoveries of a frame are complete enough for `active` to mean anything."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epimodels._checks import COUNTS, as_numbers

_ILLNESS = np.timedelta64(28, "D")  # by when most cases have ended
_MONTHS = np.timedelta64(60, "D")
_LONGEST_STAY = 45  # days, on average, that a case can credibly stay open
_MANY = 100  # cases, of which some must end in recovery
_UNTRUSTED = "so active cannot be trusted"


class Finding(NamedTuple):
    """One row of the table of `check_cases`."""

    date: pd.Timestamp
    column: str
    check: str
    message: str


def false_zeros(totals: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Where a running total is 0 after reaching 10: no report, as no correction is so large."""
    return (totals == 0) & (np.fmax.accumulate(totals) >= 10)


def days_open(cases: pd.DataFrame) -> float | None:
    """How long a case would have to stay open to explain the last four weeks, if that is too long.

    Every case that closed is taken from those open at the start, so this is the least mean stay
    at a steady rate of closing. It is infinite if none closed. `cases` has a row a day.
    """
    confirmed, active = cases[["confirmed", "active"]].to_numpy(float)[-29:].T
    days, new = len(active) - 1, confirmed[-1] - confirmed[0]
    closed = new - (active[-1] - active[0])
    left = active[0] - closed
    # In a short period the open cases may all be fresh, unless they far outnumber the new ones.
    had_time = days >= 21 or (days >= 6 and new < active[0] / 2)
    # A few cases that were never closed do no harm.
    if not had_time or left < max(_MANY, 0.1 * cases["active"].max()):
        return None
    stay = days / np.log(active[0] / left) if closed > 0 else np.inf
    return float(stay) if stay > _LONGEST_STAY else None


def slow_closing(cases: pd.DataFrame, stay: float) -> str:
    """The evidence for a `stay` that `days_open` found too long."""
    confirmed, active = cases[["confirmed", "active"]].iloc[-1]
    how_long = f"{stay:.0f} days or more" if stay < 365 else "over a year"
    return (
        f"{1 - active / confirmed:.0%} of the cases have closed, and at the recent pace a case "
        f"stays open for {how_long}"
    )


def doubt_about_recoveries(cases: pd.DataFrame, longest: float = _LONGEST_STAY) -> Finding | None:
    """Why `active` cannot be trusted in `cases`, whose dates rise; None if nothing shows it.

    Either the recoveries stop, or cases stay open for over `longest` days on average.
    """
    counts = _counts(cases)
    return _ended(counts) or _standing(counts) or _too_slow(counts, longest)


def doubt_about_active(cases: pd.DataFrame) -> Finding | None:
    """The screen with which the forecasts were tuned: recoveries that stop, or are under 1%."""
    counts = _counts(cases)
    return _ended(counts) or _under_a_hundredth(counts) or _standing(counts)


def _counts(cases: pd.DataFrame) -> pd.DataFrame:
    """The four counts as numbers, missing where they are neither given nor implied."""
    counts = as_numbers(cases.reindex(columns=COUNTS))
    for name, other in (("recovered", "active"), ("active", "recovered")):
        if name not in cases:
            counts[name] = counts["confirmed"] - counts[other] - counts["deaths"]
    return counts


def _row_before(counts: pd.DataFrame, span: np.timedelta64) -> int:
    """The last row that is at least `span` before the end; -1 if there is none."""
    dates = counts.index.tz_localize(None).to_numpy()
    return int(np.searchsorted(dates, dates[-1] - span, "right")) - 1 if len(dates) else -1


def _ended(counts: pd.DataFrame) -> Finding | None:
    recovered = counts["recovered"].to_numpy()
    known = np.flatnonzero(np.isfinite(recovered) & ~false_zeros(recovered))
    if not known.size or known[-1] == len(counts) - 1:
        return None
    day = counts.index[known[-1] + 1]
    cause = f"recovered stops on {day:%Y-%m-%d}, after reaching {recovered[known[-1]]:,.0f}"
    return Finding(day, "recovered", "stops", f"{cause}, {_UNTRUSTED} from then on.")


def _standing(counts: pd.DataFrame) -> Finding | None:
    confirmed, recovered, deaths, _ = counts.to_numpy().T
    then = _row_before(counts, _ILLNESS)
    if then < 0 or recovered[then] != recovered[-1]:
        return None
    # Without deaths, or with a few cases never closed, a finished outbreak looks the same.
    unresolved = confirmed[then] - recovered[-1] - np.nan_to_num(deaths[-1])
    if not unresolved >= max(_MANY, 0.2 * confirmed[then]):
        return None
    day = counts.index[np.argmax(recovered == recovered[-1])]
    stays = f"stays at {recovered[-1]:,.0f}" if recovered[-1] else "is 0"
    cause = f"recovered {stays} from {day:%Y-%m-%d}"
    message = f"{cause} although cases remain open, {_UNTRUSTED} from then on."
    return Finding(day, "recovered", "stops", message)


def _too_slow(counts: pd.DataFrame, longest: float) -> Finding | None:
    confirmed, recovered, deaths, active = counts.to_numpy().T
    active = np.where(np.isnan(recovered + deaths), active, confirmed - recovered - deaths)
    # With no deaths given, they could explain the open cases unless most cases are open.
    if np.isnan(active).all() and (recovered[-1:] < confirmed[-1:] / 2).all():
        active = confirmed - recovered
    known = counts[["confirmed"]].assign(active=active)[np.isfinite(confirmed + active)]
    if _row_before(known, _ILLNESS) < 0 or not known["confirmed"].iloc[-1] > 0:
        return None
    daily = known.asfreq("D").interpolate()
    if not (stay := days_open(daily)) or stay <= longest:
        return None
    day = known.index[-1]
    message = f"By {day:%Y-%m-%d}, {slow_closing(daily, stay)}, {_UNTRUSTED}."
    return Finding(day, "recovered", "few recoveries", message)


def _under_a_hundredth(counts: pd.DataFrame) -> Finding | None:
    confirmed, recovered, *_ = counts.to_numpy().T
    old, ended = _row_before(counts, _MONTHS), _row_before(counts, _ILLNESS)
    # The second test serves a period cut from the middle of an epidemic.
    for then, base in ((old, -1), (ended, ended)):
        if then >= 0 and confirmed[then] >= _MANY and recovered[-1] < 0.01 * confirmed[base]:
            day = counts.index[-1]
            message = (
                f"recovered is {recovered[-1]:,.0f} on {day:%Y-%m-%d}, under 1% of the "
                f"{confirmed[-1]:,.0f} confirmed, {_UNTRUSTED}."
            )
            return Finding(day, "recovered", "few recoveries", message)
    return None
