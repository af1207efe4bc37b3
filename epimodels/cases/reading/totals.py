"""Tell daily counts from running totals, and turn both into running totals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.places import add_up
from epimodels.cases.reading.request import Request
from epimodels.cases.reading.tables import Table
from epimodels.errors import DataError
from epimodels.quality.recoveries import false_zeros


def running_totals(
    table: Table,
    counts: pd.DataFrame,
    chosen: dict[str, str],
    daily: dict[str, str],
    period: int,
    request: Request,
) -> pd.DataFrame:
    """The running totals by role, from `counts` by heading, place and date."""
    counts = _with_daily(counts.sort_index(), chosen, daily)
    together = counts.groupby(level="date").sum(min_count=1)
    # Where a place misses a day, a running total seems to fall.
    by_day = counts.groupby(level="date").size()
    is_whole = by_day >= np.minimum(by_day.cummax(), by_day[::-1].cummax()[::-1])
    sample = together[is_whole] if is_whole.mean() >= 0.5 else together
    is_total = _which_are_cumulative(table, sample, chosen, daily, request)
    new = [role for role in is_total if not is_total[role]]
    result = add_up(table, counts.drop(columns=new), request).join(together[new], how="outer")
    result[new] = result[new].cumsum()
    for role in new:
        steps = np.diff(together[role].dropna().index) / np.timedelta64(1, "D")
        column = f"{table.name}: {chosen[role]!r}"
        empty = counts[role].isna() & counts.index.isin(together[role].dropna().index, "date")
        for place, day in counts.index[empty][:1]:
            request.notes.append(
                f"{column} is empty for {place!r} on {day:%Y-%m-%d}, and adds nothing to that "
                f"day's sum ({empty.sum():,} such cells in all)."
            )
        if headings.WEEKLY & set(headings.words(chosen[role])) and steps.min(initial=7) < 6:
            raise DataError(
                f"{column} holds weekly counts, but its rows are less than a week apart, so they "
                "may overlap. Keep one row a week, or name a column of daily counts."
            )
        if steps.max(initial=1) > 1 and not request.absent:
            is_regular = len(steps) > 1 and steps.min() > 1 and steps.max() < steps.min() + 4
            request.notes.append(
                f"{column} holds new counts, so each is taken to include the days without a count "
                "before it."
                + " If a day with no row had no case, pass absent='zero'." * (not is_regular)
                + " If the dates start the weeks, head them 'week starting'."
                * bool(period == 1 and (steps == 7).all())
            )
    if request.absent:
        days = pd.date_range(result.index[0], result.index[-1], freq=f"{period}D")
        totals = [role for role in result if role != "active"]
        added = result[totals].ffill().reindex(days.difference(result.index), method="ffill")
        result = pd.concat([result, added]).sort_index() if len(added) else result
    return result


def _with_daily(
    counts: pd.DataFrame, chosen: dict[str, str], daily: dict[str, str]
) -> pd.DataFrame:
    """`counts` by role, with gaps in a total filled where a `daily` column settles them."""
    by_role = pd.DataFrame({x: counts[chosen[x]] for x in headings.COUNTS if x in chosen})
    for heading, role in daily.items():
        new, total = counts[heading], by_role[role]
        so_far = new.groupby(level="place").cumsum()
        reports = total.notna().groupby(level="place").cumsum()
        is_empty = reports.groupby(level="place").transform("max") == 0
        # Some publishers leave the total empty until the first case.
        is_first_case = (reports == 1) & (total == new) & (total == so_far)
        is_before = (reports == 0) & is_first_case.groupby(level="place").transform("any")
        by_role[role] = total.mask(is_empty, so_far).mask(is_before, 0)
    return by_role


def _which_are_cumulative(
    table: Table,
    counts: pd.DataFrame,
    chosen: dict[str, str],
    daily: dict[str, str],
    request: Request,
) -> dict[str, bool]:
    """For each role in `counts` but ``active``, whether its column is a running total."""
    given, notes = request.cumulative, request.notes
    roles = [role for role in headings.COUNTS[:3] if role in counts]
    kinds = {
        headings.as_count(x) for x in table.cells if not headings.WEEKLY & {*headings.words(x)}
    }
    kinds |= {headings.Count(role, False) for role in daily.values()}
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
        is_said = answer is False and marks[role] is False and given is None
        if is_said and _evidence(values) and not _falls(values).size and np.ptp(values) >= 100:
            notes.append(
                f"{table.name}: {heading!r} was summed, as its heading says, but it never falls. "
                f"If it is a running total, pass cumulative={{{role!r}: True}}."
            )
        is_guessed = answer is False and marks[role] is not False and given is None
        if is_guessed and role == "confirmed" and "active" not in counts and _is_smooth(values):
            notes.append(
                f"{table.name}: {heading!r} rises and falls, so it was summed as new cases. Pass "
                "cumulative=False to confirm that. If it counts the people ill at one time, pass "
                f"columns={{'active': {heading!r}}}."
            )
        if answer is None:
            mixed = f" For this column alone, pass cumulative={{{role!r}: ...}}." * (len(roles) > 1)
            if role == "confirmed" and "active" not in counts and _falls(values).size:
                mixed += f" For people ill at one time, pass columns={{'active': {heading!r}}}."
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


def _is_smooth(values: np.ndarray) -> bool:
    """Whether `values` change less from day to day than most series of new cases do."""
    return bool(np.abs(np.diff(values)).mean() < values.std())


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
