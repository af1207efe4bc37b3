"""Tell daily counts from running totals, and turn both into running totals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epimodels.cases.reading import headings
from epimodels.cases.reading.places import add_up
from epimodels.cases.reading.table import Table
from epimodels.quality import totals


def running_totals(
    table: Table, counts: pd.DataFrame, daily: dict[str, str], period: int
) -> pd.DataFrame:
    """The running totals by role, from `counts` by heading, place and date."""
    counts = _with_daily(table, counts.sort_index(), daily)
    together = counts.groupby(level="date").sum(min_count=1)
    # Where a place misses a day, a running total seems to fall.
    by_day = counts.groupby(level="date").size()
    is_whole = by_day >= np.minimum(by_day.cummax(), by_day[::-1].cummax()[::-1])
    sample = together[is_whole] if is_whole.mean() >= 0.5 else together
    new = _new_counts(table, sample, daily)
    result = add_up(table, counts.drop(columns=new)).join(together[new], how="outer")
    result[new] = result[new].cumsum()
    for role in new:
        steps = np.diff(together[role].dropna().index) / np.timedelta64(1, "D")
        heading = table.chosen[role]
        empty = counts[role].isna() & counts.index.isin(together[role].dropna().index, "date")
        for place, day in counts.index[empty][:1]:
            table.note(
                f"{heading!r} is empty for {place!r} on {day:%Y-%m-%d}, and adds nothing to that "
                f"day's sum ({empty.sum():,} such cells in all)."
            )
        if headings.says(heading, headings.WEEKLY) and steps.min(initial=7) < 6:
            raise table.error(
                f"{heading!r} holds weekly counts, but its rows are less than a week apart, so "
                "they may overlap. Keep one row a week, or name a column of daily counts."
            )
        if steps.max(initial=1) > 1 and not table.request.absent:
            is_regular = len(steps) > 1 and steps.min() > 1 and steps.max() < steps.min() + 4
            may_start_weeks = period == 1 and bool((steps == 7).all())
            table.note(
                f"{heading!r} holds new counts, so each is taken to include the days without a "
                "count before it."
                + " If a day with no row had no case, pass absent='zero'." * (not is_regular)
                + " If the dates start the weeks, head them 'week starting'." * may_start_weeks
            )
    if table.request.absent:
        days = pd.date_range(result.index[0], result.index[-1], freq=f"{period}D")
        carried = result.drop(columns="active", errors="ignore").ffill()
        added = carried.reindex(days.difference(result.index), method="ffill")
        result = pd.concat([result, added]).sort_index() if len(added) else result
    return result


def _with_daily(table: Table, counts: pd.DataFrame, daily: dict[str, str]) -> pd.DataFrame:
    """`counts` by role, with gaps in a total filled where a `daily` column settles them."""
    by_role = pd.DataFrame({role: counts[heading] for role, heading in table.counts.items()})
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


def _new_counts(table: Table, counts: pd.DataFrame, daily: dict[str, str]) -> list[str]:
    """The roles in `counts` whose columns hold new counts, and not running totals."""
    given, roles = table.request.cumulative, [x for x in headings.COUNTS[:3] if x in counts]
    kinds = {headings.as_count(x) for x in table.cells if not headings.says(x, headings.WEEKLY)}
    kinds |= {headings.Count(role, False) for role in daily.values()}
    marks = {role: headings.says_cumulative(table.chosen[role]) for role in roles}
    # Beside "new deaths", "deaths" are the total.
    marks |= {role: True for role in roles if marks[role] is None and (role, False) in kinds}

    decided: dict[str, bool] = {}
    for role in roles:
        heading, answer, values = table.chosen[role], marks[role], counts[role].dropna().to_numpy()
        shown, falls = totals.evidence(values), totals.falls(values).size
        may_be_active = role == "confirmed" and "active" not in counts
        if answer is True and shown is False and falls >= 3:
            answer = None  # "total cases" can mean each day's total
        if isinstance(given, Mapping) and given.get(role) is not None:
            answer = given[role]
        elif isinstance(given, bool) and answer != given:
            # One word for the whole file does not overrule a heading that stands out from the rest.
            if answer is None or (len(set(marks.values())) == 1 and (role, given) not in kinds):
                answer = given
            elif (role, given) not in kinds:
                cure = f"To overrule that, pass cumulative={{{role!r}: {given}}}."
                table.note(f"{heading!r} was read as its heading says. {cure}")
        elif marks[role] is None:
            answer = totals.are_totals(values, decided.get("confirmed", "active" in counts or None))
            named_as_total = headings.says(heading, headings.CONFIRMED)
            if answer is None and named_as_total and totals.seldom_fall(values):
                answer = True
                if headings.words(heading) != ("confirmed",):  # the package's name for the total
                    table.note(
                        f"{heading!r} was taken as a running total. Pass cumulative=True to "
                        "confirm that, or cumulative=False for new counts."
                    )
        if answer is None:
            mixed = f" For this column alone, pass cumulative={{{role!r}: ...}}." * (len(roles) > 1)
            if may_be_active and falls:
                mixed += f" For people ill at one time, pass columns={{'active': {heading!r}}}."
            raise table.error(
                f"the column {heading!r} could hold running totals or each day's new counts. Pass "
                f"cumulative=True for totals or cumulative=False for new ones.{mixed}"
            )
        if answer is False and given is None:
            if marks[role] is False and shown and not falls and np.ptp(values) >= 100:
                table.note(
                    f"{heading!r} was summed, as its heading says, but it never falls. If it is a "
                    f"running total, pass cumulative={{{role!r}: True}}."
                )
            elif marks[role] is not False and may_be_active and totals.are_smooth(values):
                table.note(
                    f"{heading!r} rises and falls, so it was summed as new cases. Pass "
                    "cumulative=False to confirm that. If it counts the people ill at one time, "
                    f"pass columns={{'active': {heading!r}}}."
                )
        decided[role] = answer
    return [role for role in roles if not decided[role]]
