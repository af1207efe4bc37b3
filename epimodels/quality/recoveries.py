"""Whether the recoveries of a frame are complete enough for `active` to mean anything."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_ILLNESS = np.timedelta64(28, "D")  # by when most cases have ended
_MONTHS = np.timedelta64(60, "D")
_LONGEST_STAY = 45  # days, on average, that a case can credibly stay open
_MANY = 100  # cases, of which some must end in recovery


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


def doubt_about_active(cases: pd.DataFrame) -> Finding | None:
    """Why `active` cannot be trusted in `cases`, whose dates rise; None if nothing shows it."""

    def column(name: str) -> NDArray[np.float64]:
        values = cases[name]
        if values.dtype.kind not in "iuf":
            values = pd.to_numeric(values, errors="coerce")
        return values.to_numpy(float, na_value=np.nan)

    def finding(row: int, check: str, cause: str) -> Finding:
        day = cases.index[row]
        return Finding(day, "recovered", check, cause.format(f"{day:%Y-%m-%d}"))

    given = set(cases.columns)
    if "recovered" in given:
        recovered = column("recovered")
    elif {"confirmed", "active", "deaths"} <= given:
        recovered = column("confirmed") - column("active") - column("deaths")
    else:
        return None
    known = np.flatnonzero(np.isfinite(recovered) & ~false_zeros(recovered))
    if not known.size:
        return None
    last = known[-1]
    if last < len(cases) - 1:
        cause = f"recovered stops on {{}}, after reaching {recovered[last]:,.0f}"
        return finding(last + 1, "stops", f"{cause}, so active cannot be trusted from then on.")
    if "confirmed" not in given:
        return None

    confirmed, dates = column("confirmed"), cases.index.tz_localize(None).to_numpy()
    ended, old = np.searchsorted(dates, dates[-1] - np.array([_ILLNESS, _MONTHS]), "right") - 1
    # The second test serves a period cut from the middle of an epidemic.
    for then, base in ((old, confirmed[-1]), (ended, confirmed[ended])):
        if then >= 0 and confirmed[then] >= _MANY and recovered[-1] < 0.01 * base:
            return finding(
                last,
                "few recoveries",
                f"recovered is {recovered[-1]:,.0f} on {{}}, under 1% of the {confirmed[-1]:,.0f} "
                "confirmed, so active cannot be trusted.",
            )
    if ended >= 0 and recovered[ended] == recovered[-1]:
        dead = np.nan_to_num(column("deaths")[-1]) if "deaths" in given else 0
        # Without deaths, or with a few cases never closed, a finished outbreak looks the same.
        unresolved = confirmed[ended] - recovered[-1] - dead
        if unresolved >= max(_MANY, 0.2 * confirmed[ended]):
            return finding(
                int(np.argmax(recovered == recovered[-1])),
                "stops",
                f"recovered stays at {recovered[-1]:,.0f} from {{}} although cases remain open, "
                "so active cannot be trusted from then on.",
            )
    return None
