"""Tell daily counts from running totals, and turn both into running totals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.tables import Table
from epimodels.errors import DataError
from epimodels.quality.recoveries import false_zeros


def which_are_cumulative(
    table: Table,
    counts: pd.DataFrame,
    chosen: dict[str, str],
    given: bool | Mapping[str, bool] | None,
    notes: list[str],
) -> dict[str, bool]:
    """For each role in `counts` but ``active``, whether its column is a running total."""
    roles = [role for role in headings.COUNTS[:3] if role in counts]
    kinds = {headings.as_count(heading) for heading in table.cells}
    marks = {role: headings.says_cumulative(chosen[role]) for role in roles}
    # Beside "new deaths", "deaths" are the total.
    marks |= {role: True for role in roles if marks[role] is None and (role, False) in kinds}

    decided: dict[str, bool] = {}
    for role in roles:
        heading, answer, values = chosen[role], marks[role], counts[role].dropna().to_numpy()
        if answer is True and _evidence(values) is False and _falls(values).size >= 3:
            answer = None  # "total cases" can mean each day's total
        if isinstance(given, Mapping) and given.get(role) is not None:
            answer = given[role]
        elif isinstance(given, bool) and answer != given:
            # One word for the whole file does not overrule a heading that stands out from the rest.
            if answer is None or (len(set(marks.values())) == 1 and (role, given) not in kinds):
                answer = given
            elif (role, given) not in kinds:
                notes.append(
                    f"{table.name}: {heading!r} was read as its heading says. To overrule that, "
                    f"pass cumulative={{{role!r}: {given}}}."
                )
        elif answer is None and marks[role] is None:
            answer = _from_values(values, decided.get("confirmed", "active" in counts or None))
            named_as_total = headings.CONFIRMED & set(headings.words(heading))
            few_falls = _falls(values).size <= 1 + len(values) / 15
            if answer is None and named_as_total and few_falls and _could_be_total(values):
                answer = True
                if headings.words(heading) != ("confirmed",):  # the package's name for the total
                    notes.append(
                        f"{table.name}: {heading!r} was taken as a running total. Pass "
                        "cumulative=True to confirm that, or cumulative=False for new counts."
                    )
        if answer is None:
            mixed = f" For this column alone, pass cumulative={{{role!r}: ...}}." * (len(roles) > 1)
            raise DataError(
                f"{table.name}: the column {heading!r} could hold running totals or each day's new "
                f"counts. Pass cumulative=True for totals or cumulative=False for new ones.{mixed}"
            )
        decided[role] = answer
    return decided


def _from_values(values: np.ndarray, cases_are_totals: bool | None) -> bool | None:
    """Whether `values` are totals, given what the column of cases holds; None if in doubt."""
    if not values.any():
        return True  # the same either way
    shown, falls = _evidence(values), _falls(values).size
    if cases_are_totals is None:
        return shown
    if cases_are_totals:
        if shown is None:
            return (falls <= 1 + len(values) / 15 and _could_be_total(values)) or None
        return None if shown is False and falls < 5 else shown  # a few slips look like this
    # Beside daily cases, a column that never falls may still be a total.
    return False if shown is None and not _could_be_total(values) else shown


def _falls(values: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.diff(values) < 0)


def _could_be_total(values: np.ndarray) -> bool:
    """Whether every fall in `values` could be a correction, a slipped digit or a lost report."""
    if np.unique(values[values >= 10]).size > 1:
        values = values[~false_zeros(values)]
    before, at, after = values[:-2], values[1:-1], values[2:]
    slips = (before <= after) & (before >= 100) & ((at < before / 5) | (at > after * 5))
    values = np.delete(values, 1 + np.flatnonzero(slips))
    falls = _falls(values)
    large = values[falls + 1] < 0.9 * values[falls]
    return bool(large.sum() <= len(values) // 28 and values[-1] >= 0.75 * values.max())


def _evidence(values: np.ndarray) -> bool | None:
    """Whether `values` alone are surely totals or surely daily; None if in doubt."""
    before, steps = values[:-1][values[:-1] > 0], np.diff(values)[values[:-1] > 0]
    falls = int((steps < 0).sum())
    if falls >= max(2, len(steps) / 5) and -steps[steps < 0].sum() > np.median(before) / 2:
        # Totals with 0 on the days of no report fall often, too.
        reported = np.diff(values[values > 0])
        return None if (reported >= 0).all() and (reported > 0).sum() > 2 else False
    # Daily counts can rise without a break while they grow fast, but not once they slow down.
    slow = ((steps >= 0) & (steps < 0.1 * before)).sum()
    long_enough = slow >= 10 or len(steps) >= 28
    in_decline = len(steps) >= 3 and (steps[-3:] < 0).all()
    return True if long_enough and falls <= len(steps) / 15 and not in_decline else None


def add_up(parts: list[pd.DataFrame], cumulative: dict[str, bool]) -> tuple[pd.DataFrame, bool]:
    """The running totals of all `parts` together, and whether some part had to be filled in."""
    daily = [role for role, is_total in cumulative.items() if not is_total]
    parts = [part.sort_index() for part in parts]
    parts = [part.assign(**{role: part[role].cumsum() for role in daily}) for part in parts]
    if len(parts) == 1:
        return parts[0], False
    reported = pd.concat(parts).groupby(level=0).count()
    total, uneven = reported * 0.0, False
    for part in parts:
        part = part.reindex(reported.index)
        uneven |= bool((part.isna() & (reported > 0)).any(axis=None))
        filled = part.interpolate("time", limit_area="inside")
        filled[daily] = filled[daily].ffill()
        total += filled.mask(part.ffill().isna(), 0)  # a place is listed from its first case
    return total.where(reported > 0), uneven


def with_daily(part: pd.DataFrame, roles: dict[str, str], daily: dict[str, str]) -> pd.DataFrame:
    """`part` under its `roles`, with gaps in a total filled where a `daily` column settles them."""
    counts = part[list(roles)].rename(columns=roles)
    for heading, role in daily.items():
        new, total = part[heading], counts[role]
        if total.isna().all() and new.notna().any():
            counts[role] = new.cumsum()
            continue
        # Some publishers leave the total empty until the first case.
        first = total.notna().to_numpy().argmax()
        if total.iloc[first] == new.iloc[first] and not new.iloc[:first].any():
            counts.loc[counts.index[:first], role] = 0
    return counts
