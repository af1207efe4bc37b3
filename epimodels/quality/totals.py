"""Whether a column's values are those of a running total, or of each day's new counts."""

import numpy as np

from epimodels._checks import Floats
from epimodels.quality.recoveries import false_zeros


def are_totals(values: Floats, cases_are_totals: bool | None) -> bool | None:
    """Whether `values` are totals, given what the column of cases holds; None if in doubt."""
    if not values.any():
        return True  # the same either way
    shown = evidence(values)
    if cases_are_totals is None:
        return shown
    if cases_are_totals:
        if shown is None:
            return seldom_fall(values) or None
        return shown or (False if falls(values).size >= 5 else None)  # fewer may be slips
    # Beside daily cases, a column that never falls may still be a total.
    return False if shown is None and not _could_be_total(values) else shown


def falls(values: Floats) -> np.ndarray:
    return np.flatnonzero(np.diff(values) < 0)


def are_smooth(values: Floats) -> bool:
    """Whether `values` change less from day to day than most series of new cases do."""
    return bool(np.abs(np.diff(values)).mean() < values.std())


def seldom_fall(values: Floats) -> bool:
    """Whether `values` fall no more often, and no further, than a faulty running total does."""
    return falls(values).size <= 1 + len(values) / 15 and _could_be_total(values)


def _could_be_total(values: Floats) -> bool:
    """Whether every fall in `values` could be a correction, a slipped digit or a lost report."""
    if np.unique(values[values >= 10]).size > 1:
        values = values[~false_zeros(values)]
    before, at, after = values[:-2], values[1:-1], values[2:]
    slips = (before <= after) & (before >= 100) & ((at < before / 5) | (at > after * 5))
    values = np.delete(values, 1 + np.flatnonzero(slips))
    large = values[1:] < np.minimum(0.9 * values[:-1], values[:-1])
    return bool(large.sum() <= len(values) // 28 and values[-1] >= 0.75 * values.max())


def evidence(values: Floats) -> bool | None:
    """Whether `values` alone are surely totals or surely daily; None if in doubt."""
    before, steps = values[:-1][values[:-1] > 0], np.diff(values)[values[:-1] > 0]
    drops = int((steps < 0).sum())
    if drops >= max(2, len(steps) / 5) and -steps[steps < 0].sum() > np.median(before) / 2:
        # Totals with 0 on the days of no report fall often, too.
        reported = np.diff(values[values > 0])
        return None if (reported >= 0).all() and (reported > 0).sum() > 2 else False
    # Daily counts can rise without a break while they grow fast, but not once they slow down.
    slow = ((steps >= 0) & (steps < 0.1 * before)).sum()
    long_enough = slow >= 10 or len(steps) >= 28
    in_decline = len(steps) >= 3 and (steps[-3:] < 0).all()
    return True if long_enough and drops <= len(steps) / 15 and not in_decline else None
